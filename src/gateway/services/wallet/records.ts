import { toProgramId } from '../../../aleo/bytecode/program.js';
import { parseValue, splitVisibility, type Parsed } from '../../../aleo/values/parse.js';
import { ownedRecords, recordNameOf } from '../../../calls/record-index.js';
import type { Signer } from '../../../config/accounts.js';
import { addressOf, type Session } from '../../../transactions/chain.js';
import { programsOn } from '../programs.js';
import type { WalletRecord } from './protocol.js';

const NO_DATA = ['owner', '_nonce', '_version'];

function literalsIn(value: Parsed, path: string[] = []): [path: string, literal: string][] {
  if (typeof value === 'string') return [[path.join('.'), splitVisibility(value)[0]]];
  return Object.entries(value).flatMap(([name, member]) => literalsIn(member, [...path, name]));
}

/** Lists an account's records of one program, spent ones included, oldest first. */
export async function recordsOf(session: Session, signer: Signer, programName: string): Promise<WalletRecord[]> {
  const program = toProgramId(programName);
  const chain = programsOn(session);
  const owner = await addressOf(session, signer);
  const spentTags = new Set<string>();
  const owned = await ownedRecords(session, signer, (tag, isSpent) => {
    if (isSpent) spentTags.add(tag);
    return true;
  });
  const records: WalletRecord[] = [];
  for (const record of owned.filter((each) => each.program === program)) {
    const { commitment, tag, transactionId, height, ciphertext, text, output } = record;
    const data = Object.fromEntries(Object.entries(parseValue(text)).filter(([name]) => !NO_DATA.includes(name)));
    records.push({
      ...{ commitment, tag, owner, program, transactionId, height, ciphertext, data },
      spent: spentTags.has(tag),
      name: await recordNameOf(chain, record),
      functionName: record.function,
      outputIndex: output,
      plaintext: text,
      fields: Object.fromEntries(literalsIn(data)),
    });
  }
  return records;
}
