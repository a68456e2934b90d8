import { waysFor } from '../aleo/interpreter/explain.js';
import type { Value } from '../aleo/interpreter/instructions.js';
import { integerOf } from '../aleo/values/text.js';
import { versionAt } from '../config/heights.js';
import { formatCredits } from '../support/words.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, timeOn, type Session } from '../transactions/chain.js';
import { Lookups } from '../transactions/lookups.js';
import { undecidedCheck, refusalOf, type DryRun } from './engine-checks.js';
import { followCall, type FollowedCall } from './finalize-blocks.js';
import { callTree, type CallNode } from './trace.js';
import { BALANCES } from './write-log.js';

/** What would become of a call that is not sent. */
export interface Forecast {
  /** It is `unknown` if only an engine can tell, or if the call may never reach its finalize block. */
  status: 'accepted' | 'rejected' | 'unknown';
  /** For a rejection, its later lines give the values that lead to it, and what may get past it. */
  reason?: string;
}

export interface Forecasted {
  forecast: Forecast;
  /** The call in the next block. It is absent if the call would not reach its finalize blocks. */
  followed?: FollowedCall;
  /** The slots that were read from the chain. */
  before: Map<string, string | null>;
}

/** A call that is not sure to be in the next block is forecast for this many. */
const LANDING_BLOCKS = 5;
/** A call that reads the time is forecast for each of these seconds from now. */
const LANDING_SECONDS = { atOnce: 3, later: 15 };

function unknown(reason: string): Forecast {
  return { status: 'unknown', reason };
}

/** A public fee is taken last, from what the finalize blocks leave. */
function afterFee({ call, built: { fee } }: DryRun, left: Value | null): Forecast {
  if (left === undefined) return unknown(`only an engine can tell whether it leaves ${call.signer.label} its fee`);
  const amount = Number(integerOf(left)?.amount ?? 0);
  if (amount >= fee) return { status: 'accepted' };
  const reason = `it leaves ${call.signer.label} ${formatCredits(amount)} credits, too few for its fee`;
  return { status: 'rejected', reason };
}

/** Follows a call's finalize blocks over the chain as it is now. `tree` is the call's, if the caller has made it. */
export async function forecastCall(
  session: Session,
  chain: ChainPrograms,
  dryRun: DryRun,
  tree?: CallNode,
): Promise<Forecasted> {
  const { client, facts } = session;
  const { call, built } = dryRun;
  const before = new Map<string, string | null>();
  const tip = await client.height();
  const refusal = await refusalOf(chain, dryRun, versionAt(facts.consensusHeights, tip));
  if (refusal) return { forecast: unknown(refusal), before };

  const programs = await chain.programsOf(built.transitions.map((transition) => transition.program));
  const root = tree ?? callTree(built.transitions, programs, call.inputs);
  const payer = `${BALANCES}[${await addressOf(session, call.signer)}]`;
  const paysPublicly = built.fee > 0 && !call.feeRecord;
  const topsUp = dryRun.needed > dryRun.balance;
  let readsBalance = false;

  async function read(slot: string): Promise<string | null | undefined> {
    // A top-up comes first, and changes the balances of the signer and of its donors.
    if (topsUp && slot.startsWith(`${BALANCES}[`)) return void (readsBalance = true);
    before.set(slot, await client.slot(slot));
    return before.get(slot);
  }
  const lookups = new Lookups(session, chain, read);
  const inBlock = (height: number, timestamp: number): Promise<FollowedCall> =>
    followCall(session, chain, root, { height, timestamp, read }, lookups);

  function forecastOf({ verdict, place, writes, failure, missing }: FollowedCall): Forecast {
    if (failure) {
      const ways = waysFor(call.impersonated !== undefined, failure.suggestions);
      const lines = [...failure.facts, ...ways.map((suggestion) => `Try: ${suggestion}`)];
      return { status: 'rejected', reason: [`the finalize block fails in ${place}`, ...lines].join('\n  ') };
    }
    if (verdict === 'unknown' && readsBalance)
      return unknown(`${call.signer.label} would be topped up first, and the call depends on the balances`);
    if (verdict === 'unknown')
      return unknown(`the finalize block was not run to its end: ${place} depends on ${missing}`);
    return paysPublicly && writes.has(payer) ? afterFee(dryRun, writes.get(payer)) : { status: 'accepted' };
  }

  const now = timeOn(session.facts);
  const followed = await inBlock(tip + 1, now);
  const forecast = forecastOf(followed);
  const result = (given: Forecast): Forecasted => ({ forecast: given, followed, before });
  if (forecast.status === 'unknown') return result(forecast);

  const landsAtOnce = session.mines && facts.blockTime === undefined && !topsUp;
  const differs = async (height: number, timestamp: number): Promise<boolean> =>
    forecastOf(await inBlock(height, timestamp)).status !== forecast.status;
  const lastHeight = tip + (landsAtOnce ? 1 : LANDING_BLOCKS);
  for (let height = tip + 2; height <= lastHeight; height++)
    if (await differs(height, now))
      return result(unknown(`its outcome depends on whether it lands before block ${height}`));
  const lastSecond = followed.readsTime ? LANDING_SECONDS[landsAtOnce ? 'atOnce' : 'later'] : 0;
  for (let second = 1; second <= lastSecond; second++)
    if (await differs(tip + 1, now + second))
      return result(unknown(`its outcome depends on whether it lands within ${second} s`));

  const doubt = forecast.status === 'accepted' && undecidedCheck(built, programs);
  return result(doubt ? unknown(`only an engine can tell whether ${doubt}`) : forecast);
}
