import { DevnetError } from '../errors.js';
import type { LoadFigures } from '../events.js';
import { count } from '../support/words.js';
import type { LoadThresholds } from './settings.js';
import type { Entry } from './tally.js';

/** A load that offers less than this share of the requested rate gets a warning. */
const FULL_RATE = 0.9;

/** Explains what the figures alone do not show. `stall` is why no blocks came, or could be read, at the end. */
export function* warningsOf(
  { sender, rate, lost, pending }: Omit<LoadFigures, 'call' | 'warnings'>,
  entries: Entry[],
  loggedReason: (transactionId: string) => string | undefined,
  stall?: string,
): Generator<string> {
  if (sender.limited)
    yield `The sender was the limit, not the network: one transaction in twenty left ${sender.lag} ms late or more. Lower the rate, or free a core`;
  else if (rate.offered < rate.asked * FULL_RATE && pending === 0)
    yield `Only ${rate.offered} a second could be offered: the nodes were away, or too slow to answer`;
  for (const outcome of ['rejected', 'aborted', 'refused']) {
    const first = entries.find((entry) => entry.outcome === outcome);
    const reason = first && (outcome === 'refused' ? first.reason : loggedReason(first.id));
    if (reason) yield `The first that was ${outcome}: ${reason}`;
  }
  if (lost === 0) return;
  const untaken = entries.filter((entry) => !entry.outcome && !entry.wasTaken).length;
  if (untaken > 0) yield `No node answered for ${count(untaken, 'lost transaction')}`;
  if (stall) yield `The wait ended on a stalled chain, so lost transactions may still land: ${stall}`;
}

export function thresholdError(figures: LoadFigures, thresholds: LoadThresholds): DevnetError | undefined {
  const { minRate, maxP95, maxLost, maxFailed } = thresholds;
  const { rate, latency, lost, sent, accepted, sender } = figures;
  const misses = [
    rate.reached < (minRate ?? 0) && `it reached ${rate.reached} a second, and at least ${minRate} was expected`,
    maxP95 !== undefined && !latency && 'no transaction reached a block, so it has no p95',
    latency && latency.p95 > (maxP95 ?? Infinity) && `its p95 is ${latency.p95} ms, and at most ${maxP95} was expected`,
    lost > (maxLost ?? Infinity) && `it lost ${lost}, and at most ${maxLost} was expected`,
    sent - accepted > (maxFailed ?? Infinity) &&
      `${sent - accepted} of ${sent} failed, and at most ${maxFailed} was expected`,
  ].filter(Boolean);
  if (misses.length === 0) return undefined;
  return new DevnetError('EXPECTATION_FAILED', `The load missed its thresholds: ${misses.join('; ')}`, [
    sender.limited
      ? 'the sender was the limit: free a core'
      : 'lower the rate, or see `aleo-devnet logs` while the network runs',
  ]);
}
