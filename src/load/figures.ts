import { createHistogram } from 'node:perf_hooks';
import type { Latency, LoadFigures, LoadProgress } from '../events.js';
import type { Entry } from './tally.js';

/** The window spans several blocks, so that the live figures do not jump with each one. */
const LIVE_WINDOW_MS = 10_000;
/** A sender is the limit when one transaction in twenty leaves this late. */
const LATE_MS = 250;

export type Outcomes<Value> = Record<NonNullable<Entry['outcome']> | 'lost' | 'pending', Value>;

const rounded = (value: number): number => Math.round(value * 100) / 100;
const most = (values: number[]): number => values.reduce((one, other) => Math.max(one, other), 0);
const latencyOf = ({ block, sentAt }: Entry): number => (block?.seenAt ?? sentAt) - sentAt;

function percentiles(milliseconds: number[]): Latency | null {
  if (milliseconds.length === 0) return null;
  const histogram = createHistogram();
  for (const value of milliseconds) histogram.record(Math.max(1, Math.round(value)));
  return { p50: histogram.percentile(50), p95: histogram.percentile(95), p99: histogram.percentile(99) };
}

/** `open` is what a transaction without an outcome counts as. */
export function idsByOutcome(entries: Entry[], open: 'lost' | 'pending'): Outcomes<string[]> {
  const ids: Outcomes<string[]> = { accepted: [], rejected: [], aborted: [], refused: [], lost: [], pending: [] };
  for (const { id, outcome } of entries) ids[outcome ?? open].push(id);
  return ids;
}

function ratesOf(entries: Entry[], asked: number): LoadFigures['rate'] {
  const start = entries[0]?.dueAt ?? 0;
  // The last transaction's turn counts in full, and no rate is above the one that was asked for.
  const secondsUntil = (time: number): number => Math.max((time - start) / 1000 + 1 / asked, entries.length / asked);
  const over = (times: number[]): number => (times.length > 0 ? rounded(times.length / secondsUntil(most(times))) : 0);
  const accepted = entries.filter((entry) => entry.outcome === 'accepted');
  // Even an idle network takes a while to a block, which says nothing of its rate.
  const quickest = accepted.reduce((least, entry) => Math.min(least, latencyOf(entry)), Infinity);
  return {
    asked,
    offered: over(entries.flatMap((entry) => entry.offeredAt ?? [])),
    reached: over(accepted.map((entry) => entry.sentAt + latencyOf(entry) - quickest)),
  };
}

function blocksOf(landed: Entry[]): LoadFigures['blocks'] {
  const sizes = new Map<number, number>();
  for (const { block } of landed) if (block) sizes.set(block.height, (sizes.get(block.height) ?? 0) + 1);
  return { count: sizes.size, mean: rounded(landed.length / (sizes.size || 1)), max: most([...sizes.values()]) };
}

export function figuresOf(
  entries: Entry[],
  ids: Outcomes<string[]>,
  { rate, cpuPercent }: { rate: number; cpuPercent: number },
): Omit<LoadFigures, 'call' | 'warnings'> {
  const landed = entries.filter((entry) => entry.block);
  const lag = percentiles(entries.map(({ sentAt, dueAt }) => sentAt - dueAt))?.p95 ?? 0;
  return {
    sent: entries.length,
    ...(Object.fromEntries(Object.entries(ids).map(([outcome, each]) => [outcome, each.length])) as Outcomes<number>),
    rate: ratesOf(entries, rate),
    latency: percentiles(landed.map(latencyOf)),
    blocks: blocksOf(landed),
    sender: { limited: lag > LATE_MS, lag, cpuPercent: rounded(cpuPercent) },
  };
}

/** The counts so far, with the rate and the latency of the last seconds. */
export function progressOf(entries: Entry[], now: number): Omit<LoadProgress, 'call' | 'total' | 'asked'> {
  const recent = entries.filter(({ block }) => block && block.seenAt > now - LIVE_WINDOW_MS);
  const windowMs = Math.min(LIVE_WINDOW_MS, Math.max(1000, now - (entries[0]?.dueAt ?? now)));
  const { accepted, pending } = idsByOutcome(entries, 'pending');
  return {
    sent: entries.length,
    accepted: accepted.length,
    failed: entries.length - accepted.length - pending.length,
    pending: pending.length,
    rate: rounded((recent.filter((entry) => entry.outcome === 'accepted').length * 1000) / windowMs),
    latency: percentiles(recent.map(latencyOf)),
  };
}
