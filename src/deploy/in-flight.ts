import { join } from 'node:path';
import { isSameProgram, parseProgram, type Program } from '../aleo/bytecode/program.js';
import { wrappedLike } from '../aleo/upgrade/wrapping.js';
import type { BuiltTransaction } from '../builder/protocol.js';
import { poll } from '../support/async.js';
import { readDisposableJson, remove, writeJson } from '../support/files.js';
import type { Session } from '../transactions/chain.js';
import { failureOf, send } from '../transactions/send.js';
import { outcomeOf } from '../transactions/submit.js';

/** A transaction that validators hold is included within this many blocks. */
const SETTLE_BLOCKS = 5;
const DEVNODE_SETTLE_MS = 3000;

interface InFlight {
  format: 1;
  program: string;
  owner: string;
  /** The transaction passes only while its command impersonates this address, so no later command sends it again. */
  impersonated?: string;
  transaction: BuiltTransaction;
}

/** The file lies in the chain's folder, so that it goes when the chain does. */
function fileOf(session: Session): string {
  return join(session.folder.chain, 'in-flight.json');
}

/** This is written before a broadcast. It is all that a deploy remembers, since the rest is on the chain. */
export function rememberInFlight(session: Session, inFlight: Omit<InFlight, 'format'>): Promise<void> {
  return writeJson(fileOf(session), { format: 1, ...inFlight } satisfies InFlight);
}

export function forgetInFlight(session: Session): Promise<void> {
  return remove(fileOf(session));
}

async function waitUntilSettled(session: Session, transactionId: string): Promise<void> {
  const { client, signal, mines } = session;
  const lastChance = (await client.height()) + SETTLE_BLOCKS;
  const isOver = async (): Promise<boolean> =>
    (await outcomeOf(client, transactionId)) !== undefined || (await client.height()) >= lastChance;
  await poll(isOver, { intervalMs: 200, timeoutMs: mines ? DEVNODE_SETTLE_MS : session.confirmTimeoutMs, signal });
}

/**
 * Brings an interrupted deploy's last transaction to an end before anything is planned, since a second one for the same
 * program could be rejected, and paid for. If it is still what the user wants, it is sent again under the same id.
 * Gives the id of the program that was sent again, if any.
 */
export async function settleInFlight(session: Session, wanted: Program[], owner: string): Promise<string[]> {
  const inFlight = readDisposableJson<InFlight>(fileOf(session));
  if (!inFlight) return [];
  const { transaction } = inFlight;
  const program = parseProgram(inFlight.program, fileOf(session));
  let outcome = await outcomeOf(session.client, transaction.id);
  const isWanted = wanted.some((each) => isSameProgram(wrappedLike(each, program), program));
  const isSentAgain = !outcome && inFlight.owner === owner && !inFlight.impersonated && isWanted;
  if (!outcome) {
    session.emit({ type: 'phase', title: `Finishing ${program.id}, which an earlier command left in flight` });
    if (isSentAgain) outcome = await send(session, transaction, program.id);
    else await waitUntilSettled(session, transaction.id);
  }
  if (outcome?.status !== 'unknown') await forgetInFlight(session);
  // Planning on would send, and pay for, the same rejection again.
  if (outcome?.status === 'unknown' || (outcome?.status === 'rejected' && isWanted))
    throw failureOf(session, transaction, outcome, program.id, 'its constructor');
  return isSentAgain ? [program.id] : [];
}
