import { toProgramId } from '../aleo/bytecode/program.js';
import { decodeValue, survivingJson } from '../aleo/values/decode.js';
import type { DecodedValue } from '../aleo/values/types.js';
import type { AccountReference } from '../config/accounts.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { assertHasSdk, type Session } from '../transactions/chain.js';
import { ownedRecords, recordNameOf } from './record-index.js';

export interface RecordsOptions {
  /** The account whose records are listed. @default 0 */
  as?: AccountReference;
  /** Lists only the records of this program. */
  program?: string;
}

export interface RecordInfo {
  /** The record as Aleo text, which a call takes as an input. */
  text: string;
  program: string;
  name: string;
  decoded: Record<string, DecodedValue>;
  commitment: string;
  /** The transaction that made the record. */
  transactionId: string;
  height: number;
}

/** Lists an account's unspent records, oldest first. */
export async function unspentRecords(session: Session, options: RecordsOptions): Promise<RecordInfo[]> {
  assertHasSdk(session.facts.network);
  const chain = new ChainPrograms(session.client, session);
  const only = options.program === undefined ? undefined : (await chain.require(toProgramId(options.program))).program;
  const owned = await ownedRecords(session, session.accounts.signer(options.as), (_, isSpent) => !isSpent);
  const records: RecordInfo[] = [];
  for (const record of owned) {
    const { commitment, program, transactionId, height, text } = record;
    if (only && only.id !== program) continue;
    const decoded = survivingJson(decodeValue(text) as RecordInfo['decoded']);
    const name = await recordNameOf(chain, record);
    records.push({ text, program, name, decoded, commitment, transactionId, height });
  }
  return records;
}
