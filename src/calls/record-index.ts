import { join } from 'node:path';
import type { EncryptedRecord, OwnedRecord } from '../builder/protocol.js';
import { isOwnRecord, transitionsIn, type Block } from '../chain/blocks.js';
import { MAX_BLOCKS_PER_REQUEST } from '../chain/client.js';
import type { Signer } from '../config/accounts.js';
import { readDisposableJson, writeJson } from '../support/files.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, type Session } from '../transactions/chain.js';
import { signatureOn } from './signatures.js';

const FORMAT = 2;
const MARKS_KEPT = 32;

export interface IndexedRecord extends EncryptedRecord {
  checksum?: string;
  senderCiphertext?: string;
  program: string;
  function: string;
  /** Its place among the function's outputs. */
  output: number;
  transitionId: string;
  transitionIndex: number;
  transactionId: string;
  transactionIndex: number;
  height: number;
  timestamp: number;
}

/** An index of the blocks scanned so far. It lasts for one run of a network, and may be lost at any time. */
export interface RecordIndex {
  format: typeof FORMAT;
  /** Each scan marks its last block. After a restore, scanning goes on from the newest mark that is left. */
  marks: { height: number; hash: string }[];
  records: IndexedRecord[];
  /** The height at which each tag was spent. */
  spent: Record<string, number>;
  /** The height at which each serial number was spent. */
  serialNumbers: Record<string, number>;
  /** By address: how many of the records have been tried, and the tags of those that it owns, by commitment. */
  owners: Record<string, { tried: number; tags: Record<string, string> }>;
}

type Source = Pick<Session, 'client' | 'folder' | 'emit'>;

function fileOf({ folder }: Source): string {
  return join(folder.scratch, 'records.json');
}

function addBlock(index: RecordIndex, block: Block): void {
  const { height, timestamp } = block.header.metadata;
  for (const [transactionIndex, { transaction }] of block.transactions.entries()) {
    for (const [transitionIndex, transition] of transitionsIn(transaction).entries()) {
      const { program, function: name, inputs, outputs } = transition;
      const ids = { transactionId: transaction.id, transitionId: transition.id };
      const origin = { ...ids, program, function: name, transactionIndex, transitionIndex, height, timestamp };
      for (const { id, tag } of inputs) if (tag) index.spent[tag] = index.serialNumbers[id] = height;
      for (const [output, slot] of outputs.entries()) {
        const { id: commitment, value: ciphertext = '', checksum, sender_ciphertext: senderCiphertext } = slot;
        if (isOwnRecord(slot))
          index.records.push({ commitment, ciphertext, checksum, senderCiphertext, output, ...origin });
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
  for (const name of ['spent', 'serialNumbers'] as const)
    index[name] = Object.fromEntries(Object.entries(index[name]).filter(([, height]) => height <= kept));
  for (const owner of Object.values(index.owners)) owner.tried = Math.min(owner.tried, index.records.length);
  return kept;
}

export async function readRecordIndex(source: Source): Promise<RecordIndex> {
  const stored = readDisposableJson<RecordIndex>(fileOf(source));
  const index: RecordIndex =
    stored?.format === FORMAT
      ? stored
      : { format: FORMAT, marks: [], records: [], spent: {}, serialNumbers: {}, owners: {} };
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

/** A block does not name a record's type, so it is read from the function that made it. */
export async function recordNameOf(chain: ChainPrograms, record: IndexedRecord): Promise<string> {
  const type = (await signatureOn(chain, record.program, 'function', record.function)).outputs[record.output];
  return type?.kind === 'record' ? type.name : '';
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
