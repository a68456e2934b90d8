import type { ValueInput } from '../aleo/values/types.js';
import type { AccountReference } from '../config/accounts.js';
import { DevnetError } from '../errors.js';

/** A load that misses one of these fails with `EXPECTATION_FAILED`. */
export interface LoadThresholds {
  /** The fewest transactions that must be accepted in a second. @default 0 */
  minRate?: number;
  /** The most milliseconds that the 95th percentile of latency may be. @default no limit */
  maxP95?: number;
  /** The most transactions that may be in no block when the wait ends. @default no limit */
  maxLost?: number;
  /** The most transactions that may have any outcome but acceptance. @default no limit */
  maxFailed?: number;
}

export interface LoadOptions extends LoadThresholds {
  /** How many transactions to send in a second, up to 1000. */
  rate: number;
  /** For how many seconds to send, up to 3600. A load has at most 20,000 transactions. */
  duration: number;
  /** The program to call. It needs `function`. @default public transfers of credits.aleo */
  program?: string;
  /** The function to call. It needs `program`. @default public transfers of credits.aleo */
  function?: string;
  /** The call's inputs, where `{n}` is the transaction's number from 0 and `{sender}` its signer. @default [] */
  inputs?: readonly ValueInput[];
  /** How many development accounts take turns to sign, up to 40. @default 10 */
  accounts?: number;
  /** The one account that signs everything. It excludes `accounts`. @default development accounts in turn */
  as?: AccountReference;
  /** Once all is sent, this many seconds without an outcome end the wait. @default 120 */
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
