import { CREDITS } from '../aleo/bytecode/program.js';
import { CLOCK_VERSION } from '../aleo/interpreter/commands.js';
import type { Value } from '../aleo/interpreter/instructions.js';
import { integerOf } from '../aleo/values/text.js';
import { versionAt } from '../config/heights.js';
import { NETWORKS } from '../config/options.js';
import { formatCredits } from '../support/words.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, type Session } from '../transactions/chain.js';
import { undecidedCheck, refusalOf, type DryRun } from './engine-checks.js';
import { runFinalizeBlocks } from './finalize-blocks.js';
import { callTree } from './trace.js';

/** What would become of a call that is not sent. */
export interface Forecast {
  /** It is `unknown` if only an engine can tell, or if the call may never reach its finalize block. */
  status: 'accepted' | 'rejected' | 'unknown';
  reason?: string;
}

/** A call that is not sure to be in the next block is forecast for this many. */
const LANDING_BLOCKS = 5;
const BALANCES = `${CREDITS}/account`;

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

/** Follows a call's finalize blocks over the chain as it is now, as far as their values can be known. */
export async function forecastCall(session: Session, chain: ChainPrograms, dryRun: DryRun): Promise<Forecast> {
  const { client, facts } = session;
  const { call, built } = dryRun;
  const tip = await client.height();
  const refusal = await refusalOf(chain, dryRun, versionAt(facts.consensusHeights, tip));
  if (refusal) return unknown(refusal);

  const programs = await chain.programsOf(built.transitions.map((transition) => transition.program));
  const root = callTree(built.transitions, programs, call.inputs);
  const payer = `${BALANCES}[${await addressOf(session, call.signer)}]`;
  const paysPublicly = built.fee > 0 && !call.feeRecord;
  const topsUp = dryRun.needed > dryRun.balance;
  const slots = new Map<string, string | null>();

  async function inBlock(height: number): Promise<Forecast> {
    const unread = new Set<string>();
    let readsBalance = false;
    const { verdict, place, writes } = runFinalizeBlocks(root, programs, {
      height,
      networkId: NETWORKS.indexOf(facts.network),
      lacksClock: versionAt(facts.consensusHeights, height) < CLOCK_VERSION,
      read(slot) {
        // A top-up comes first, and changes the balances of the signer and of its donors.
        if (topsUp && slot.startsWith(`${BALANCES}[`)) readsBalance = true;
        else if (!slots.has(slot)) unread.add(slot);
        return slots.get(slot);
      },
    });
    for (const slot of unread) slots.set(slot, await client.slot(slot));
    if (unread.size > 0) return inBlock(height);

    if (verdict === 'fails') return { status: 'rejected', reason: `the finalize block fails in ${place}` };
    if (verdict === 'unknown' && readsBalance)
      return unknown(`${call.signer.label} would be topped up first, and the call depends on the balances`);
    if (verdict === 'unknown')
      return unknown(`the finalize block was not run to its end: only an engine can go on in ${place}`);
    return paysPublicly && writes.has(payer) ? afterFee(dryRun, writes.get(payer)) : { status: 'accepted' };
  }

  const forecast = await inBlock(tip + 1);
  const hasTimer = facts.blockTime !== undefined;
  const lastHeight = tip + (session.mines && !hasTimer && !topsUp ? 1 : LANDING_BLOCKS);
  for (let height = tip + 2; height <= lastHeight && forecast.status !== 'unknown'; height++)
    if ((await inBlock(height)).status !== forecast.status)
      return unknown(`its outcome depends on whether it lands before block ${height}`);
  const doubt = forecast.status === 'accepted' && undecidedCheck(built, programs);
  return doubt ? unknown(`only an engine can tell whether ${doubt}`) : forecast;
}
