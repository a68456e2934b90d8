import type { ValueInput } from '../aleo/values/types.js';
import type { AccountReference } from '../config/accounts.js';
import { DevnetError } from '../errors.js';

/** A load that misses one of these fails with `EXPECTATION_FAILED`. */
export interface LoadThresholds {
  /** Accepted transactions a second. */
  minRate?: number;
  /** In milliseconds. */
  maxP95?: number;
  maxLost?: number;
  /** Transactions with any outcome but acceptance. */
  maxFailed?: number;
}

export interface LoadOptions extends LoadThresholds {
  /** Transactions a second. */
  rate: number;
  /** Seconds of sending. */
  duration: number;
  /** With `function`, the call to make in place of public transfers. */
  program?: string;
  function?: string;
  /** In their text, `{n}` becomes the transaction's number from 0, and `{sender}` its signer's address. */
  inputs?: readonly ValueInput[];
  /** How many development accounts take turns to sign. 10 unless given. */
  accounts?: number;
  /** The one account that signs, in place of those. */
  as?: AccountReference;
  /** Once all is sent, how many seconds without an outcome end the wait. */
  timeout?: number;
}

export const MAX_LOAD_ACCOUNTS = 40;
const MAX_RATE = 1000;
const MAX_DURATION_S = 3600;
const MAX_TRANSACTIONS = 20_000;

export function transactionsIn({ rate, duration }: LoadOptions): number {
  return Math.max(1, Math.round(rate * duration));
}

function assertAtMost(amount: number, limit: number, unit: string, fix: string): void {
  if (amount > limit)
    throw new DevnetError('LIMIT_EXCEEDED', `A load has at most ${limit} ${unit}, and this one has ${amount}`, [fix]);
}

export function assertWithinLimits(options: LoadOptions): void {
  const { rate, duration } = options;
  assertAtMost(rate, MAX_RATE, 'transactions a second', 'lower the rate');
  assertAtMost(duration, MAX_DURATION_S, 'seconds', 'run several loads in a row');
  assertAtMost(transactionsIn(options), MAX_TRANSACTIONS, 'transactions', 'lower the rate or the duration');
}
