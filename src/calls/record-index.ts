import { join } from 'node:path';
import type { EncryptedRecord, OwnedRecord } from '../builder/protocol.js';
import { isOwnRecord, transitionsIn, type Block } from '../chain/blocks.js';
import { MAX_BLOCKS_PER_REQUEST } from '../chain/client.js';
import type { Signer } from '../config/accounts.js';
import { readDisposableJson, writeJson } from '../support/files.js';
import { addressOf, type Session } from '../transactions/chain.js';

const FORMAT = 1;
const MARKS_KEPT = 32;

interface IndexedRecord extends EncryptedRecord {
  program: string;
  function: string;
  /** Its place among the function's outputs. */
  output: number;
  transactionId: string;
  height: number;
}

/** An index of the blocks scanned so far. It lasts for one run of a network, and may be lost at any time. */
interface RecordIndex {
  format: typeof FORMAT;
  /** Each scan marks its last block. After a restore, scanning goes on from the newest mark that is left. */
  marks: { height: number; hash: string }[];
  records: IndexedRecord[];
  /** The height at which each tag was spent. */
  spent: Record<string, number>;
  /** By address: how many of the records have been tried, and the tags of those that it owns, by commitment. */
  owners: Record<string, { tried: number; tags: Record<string, string> }>;
}

type Source = Pick<Session, 'client' | 'folder' | 'emit'>;

function fileOf({ folder }: Source): string {
  return join(folder.scratch, 'records.json');
}

function addBlock(index: RecordIndex, block: Block): void {
  const { height } = block.header.metadata;
  for (const { transaction } of block.transactions) {
    const { id: transactionId } = transaction;
    for (const transition of transitionsIn(transaction)) {
      const { program, function: name, inputs, outputs } = transition;
      for (const { tag } of inputs) if (tag) index.spent[tag] = height;
      for (const [output, slot] of outputs.entries()) {
        const encrypted = { commitment: slot.id, ciphertext: slot.value ?? '' };
        if (isOwnRecord(slot))
          index.records.push({ ...encrypted, program, function: name, output, transactionId, height });
      }
    }
  }
}

/** Forgets what came after the last block that the chain still has. Gives that block's height. */
async function rewind({ client }: Source, index: RecordIndex, tip: number): Promise<number> {
  for (let mark; (mark = index.marks.at(-1)); index.marks.pop())
    if (mark.height <= tip && (await client.block(mark.height)).block_hash === mark.hash) break;
  const kept = index.marks.at(-1)?.height ?? -1;
  index.records = index.records.filter(({ height }) => height <= kept);
  index.spent = Object.fromEntries(Object.entries(index.spent).filter(([, height]) => height <= kept));
  for (const owner of Object.values(index.owners)) owner.tried = Math.min(owner.tried, index.records.length);
  return kept;
}

export async function readRecordIndex(source: Source): Promise<RecordIndex> {
  const stored = readDisposableJson<RecordIndex>(fileOf(source));
  const index: RecordIndex =
    stored?.format === FORMAT ? stored : { format: FORMAT, marks: [], records: [], spent: {}, owners: {} };
  const tip = await source.client.height();
  let last: Block | undefined;
  for (let first = (await rewind(source, index, tip)) + 1; first <= tip; first += MAX_BLOCKS_PER_REQUEST) {
    source.emit({ type: 'detail', text: `block ${first} of ${tip}` });
    for (last of await source.client.blocks(first, Math.min(tip, first + MAX_BLOCKS_PER_REQUEST - 1)))
      addBlock(index, last);
  }
  if (last) index.marks.push({ height: tip, hash: last.block_hash });
  // The oldest mark stays, since tests go back to their beginning again and again.
  if (index.marks.length > MARKS_KEPT) index.marks.splice(1, 1);
  return index;
}

export function keepRecordIndex(source: Source, index: RecordIndex): Promise<void> {
  return writeJson(fileOf(source), index);
}

/** Decrypts those of an account's records that are wanted, oldest first. */
export async function ownedRecords(
  session: Session,
  account: Signer,
  isWanted: (tag: string, isSpent: boolean) => boolean,
): Promise<(IndexedRecord & OwnedRecord)[]> {
  const index = await readRecordIndex(session);
  const wanted = (tag: string | undefined): boolean => tag !== undefined && isWanted(tag, tag in index.spent);
  const owner = (index.owners[await addressOf(session, account)] ??= { tried: 0, tags: {} });
  const records = index.records.filter(
    ({ commitment }, place) => place >= owner.tried || wanted(owner.tags[commitment]),
  );
  const owned = records.length > 0 ? await session.build('owned', { records, privateKey: account.privateKey }) : [];
  for (const { commitment, tag } of owned) owner.tags[commitment] = tag;
  owner.tried = index.records.length;
  await keepRecordIndex(session, index);

  const byCommitment = new Map(owned.filter(({ tag }) => wanted(tag)).map((each) => [each.commitment, each]));
  return records.flatMap((record) => {
    const plain = byCommitment.get(record.commitment);
    return plain ? { ...record, ...plain } : [];
  });
}
