import { slotName } from '../aleo/interpreter/environment.js';
import type { BuiltExecution } from '../builder/protocol.js';
import type { FinalizeOperation } from '../chain/blocks.js';
import { DevnetError } from '../errors.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, timeOn, type Chain } from '../transactions/chain.js';
import type { Call } from '../transactions/transact.js';
import type { Seen } from './changes.js';
import { followCall, RANDOM, type FollowedCall } from './finalize-blocks.js';
import type { Forecasted } from './forecast.js';
import { PastState, publicTree, type EarlierReads } from './past-state.js';
import type { CallNode } from './trace.js';
import { after, BALANCES, paidFeeOf, WriteLog } from './write-log.js';

/** A call that a block has taken. */
export interface Landing {
  /** Its own id, or the one under which its block lists it. */
  transactionId: string;
  /** Without it, the tree is made from the block. */
  tree?: CallNode;
  earlier?: EarlierReads;
}

export const NO_CALL = "it is a deployment, and a constructor's changes are not shown";
export const DISAGREEMENT = "aleo-devnet's interpreter disagrees with the engine";

/** Gives what a dry run would do in the next block. */
export async function foreseen(
  session: Chain,
  { forecast, followed, before }: Forecasted,
  call: Call,
  built: BuiltExecution,
): Promise<Seen> {
  const accesses = followed?.accesses;
  if (followed?.verdict === 'unknown' && followed.missing === RANDOM)
    return { accesses, unknown: `the call's outcome depends on ${RANDOM}` };
  if (!followed || forecast.status === 'unknown') return { accesses, unknown: "the call's outcome is not sure" };
  if (forecast.status === 'rejected') return { accesses, written: [] };
  const written: Seen['written'] = [];
  for (const [slot, value] of followed.writes) {
    const held = before.get(slot);
    written.push({ slot, before: held === undefined ? await session.client.slot(slot) : held, after: value });
  }
  const payer = `${BALANCES}[${await addressOf(session, call.signer)}]`;
  return { accesses, written, fee: call.feeRecord ? undefined : { slot: payer, amount: BigInt(built.fee) } };
}

/** Reads the slots that a call is likely to touch, since no node tells what they held once it has written them. */
export async function readAhead(session: Chain, chain: ChainPrograms, tree: CallNode): Promise<EarlierReads> {
  const { client } = session;
  const height = await client.height();
  const values = new Map<string, string | null>();
  const read = async (slot: string): Promise<string | null | undefined> => {
    if (!values.has(slot)) values.set(slot, await client.slot(slot));
    return values.get(slot);
  };
  try {
    const block = { height: height + 1, timestamp: timeOn(session.facts), read };
    for (const slot of (await followCall(session, chain, tree, block)).writes.keys()) await read(slot);
  } catch {
    // The call is sent all the same. What fails again after its block is reported then.
  }
  return { height, values };
}

/**
 * Looks into a call in its block. Its outcome is known by then, so a failure to look is only a reason for showing
 * nothing.
 */
export async function inItsBlock<Result>(
  session: Chain,
  chain: ChainPrograms,
  { transactionId, tree, earlier }: Landing,
  look: (past: PastState, tree: CallNode) => Promise<Result>,
  otherwise: (reason: string) => Result,
): Promise<Result> {
  try {
    const log = new WriteLog(session);
    const landed = await log.find(transactionId);
    if (!landed) return otherwise('no block lists the transaction');
    const { execution } = landed.confirmed.rejected ?? landed.confirmed.transaction;
    if (!execution) return otherwise(NO_CALL);
    const past = new PastState(session, chain, log, landed, earlier);
    return await look(past, tree ?? (await publicTree(chain, execution.transitions)));
  } catch (error) {
    return otherwise(`the call could not be followed: ${DevnetError.from(error).message}`);
  }
}

/** Whether the writes that were followed are those that the engine lists, one for one. */
async function agrees(
  log: WriteLog,
  { accesses, writes }: FollowedCall,
  operations: FinalizeOperation[],
): Promise<boolean> {
  const sets = [...accesses.values()].flat().filter(({ kind, value }) => kind === 'write' && value !== null);
  // A removal of what is absent is not listed, so only the last state of each slot shows its removals.
  const unmatched = operations.filter((operation) => operation.value_id !== undefined);
  if (sets.length !== unmatched.length || sets.some(({ key }) => key === undefined)) return false;
  for (const { program, mapping, key, value } of sets) {
    if (!value) continue;
    const valueId = await log.idOf(slotName({ program, mapping, key: key ?? undefined }), value);
    const index = unmatched.findIndex((operation) => operation.value_id === valueId);
    if (index < 0) return false;
    unmatched.splice(index, 1);
  }

  const lastOperations = new Map(operations.map((operation) => [operation.key_id, operation]));
  for (const [slot, value] of writes) {
    const keyId = await log.idOf(slot);
    const left = lastOperations.get(keyId)?.value_id;
    lastOperations.delete(keyId);
    const isSame =
      value === undefined ? left !== undefined : left === (value === null ? undefined : await log.idOf(slot, value));
    if (!isSame) return false;
  }
  return lastOperations.size === 0;
}

/** A value that depends on a random number is read from the chain. The trace then shows it in its last write. */
function fillIn(accesses: FollowedCall['accesses'], slot: string, value: string | null): void {
  const writes = [...accesses.values()]
    .flat()
    .filter(
      ({ kind, program, mapping, key }) =>
        kind === 'write' && slotName({ program, mapping, key: key ?? undefined }) === slot,
    );
  const [only, ...others] = writes.filter((write) => write.value === undefined);
  if (only && others.length === 0) only.value = value;
}

/** Gives what an accepted call read and wrote, if that agrees with the writes that its block lists. */
export function followAccepted(session: Chain, chain: ChainPrograms, landing: Landing): Promise<Seen> {
  async function look(past: PastState, tree: CallNode): Promise<Seen> {
    const { landed, log } = past;
    const followed = await past.follow(tree);
    const { verdict, place, accesses, missing } = followed;
    const fee = paidFeeOf(landed.confirmed);
    const operations = landed.confirmed.finalize.slice(0, fee ? -1 : undefined);
    const upgrade = landing.earlier ? undefined : await past.laterUpgrade(followed, tree);
    if (upgrade) return { unknown: upgrade };
    if (verdict === 'fails') return { unknown: `${DISAGREEMENT}: it fails in ${place}` };
    const gap = verdict === 'unknown' ? `${place} depends on ${missing}` : undefined;
    if (!(await agrees(log, followed, operations))) return { unknown: gap ?? `${DISAGREEMENT} on what the call wrote` };

    const written: Seen['written'] = [];
    for (const [slot, value] of followed.writes) {
      const before = await past.valueAt(slot, landed);
      const isReadBack = value === undefined && slot !== fee?.slot;
      const left = isReadBack ? await past.valueAt(slot, after(landed)) : value;
      if (left === undefined && missing === RANDOM)
        return { unknown: `${slot} was set from ${RANDOM}, and has been written since` };
      if (before === undefined || left === undefined)
        return {
          unknown: `what ${slot} held ${before === undefined ? 'before' : 'after'} the call is no longer known`,
        };
      if (isReadBack) fillIn(accesses, slot, left);
      written.push({ slot, before, after: left });
    }
    return { accesses, written, fee, unknown: gap && `the trace may lack later reads: ${gap}` };
  }
  return inItsBlock(session, chain, landing, look, (unknown) => ({ unknown }));
}
