import * as z from 'zod';
import type { ExecuteReport } from '../calls/execute.js';
import type { AccountReference } from '../config/accounts.js';
import { accountReference, option } from '../config/options-schema.js';
import type { Connection, NetworkSession } from '../connection/connection.js';
import type { CallOptions } from '../connection/context.js';
import * as bonding from '../stake/bonding.js';
import { stakeReport, type StakeReport } from '../stake/report.js';
import { formatPercent } from '../support/words.js';
import { operation } from './operation.js';

export type StakeOptions = bonding.StakeOptions & CallOptions;
export type BondOptions = bonding.BondOptions & CallOptions;

/**
 * Amounts are in credits. A change throws as `execute` does, and `INVALID_CALL` where `credits.aleo` would refuse it.
 * @example await net.stake.delegate('validator-1', 200_000);
 */
export interface StakeControls {
  /** Gives the committee that counts now, and the changes that are on their way. */
  show(options?: CallOptions): Promise<StakeReport>;
  /** Makes an account a validator, or adds to its bond. No node is started for it. */
  bond(credits: number, options: BondOptions): Promise<ExecuteReport>;
  /** Delegates credits to a validator. */
  delegate(validator: AccountReference, credits: number, options?: StakeOptions): Promise<ExecuteReport>;
  /** Takes back this many credits of a stake, or all of it. */
  unbond(credits?: number, options?: StakeOptions): Promise<ExecuteReport>;
  /** Pays what a staker has unbonded to its withdrawal address, 360 blocks after its last unbond. */
  claim(options?: StakeOptions): Promise<ExecuteReport>;
}

/** A stall would come minutes later, when nobody thinks of the cause. */
async function warnOfAbsentStake({ client, supervisor, mines, emit, accounts }: NetworkSession): Promise<void> {
  if (mines) return;
  const { nodes } = await supervisor.status();
  const members = [...(await client.committee('latest'))];
  const isRun = (address: string): boolean =>
    nodes.some(({ name }) => name === `validator-${accounts.byAddress(address)?.development?.index}`);
  const sum = (some: typeof members): number => some.reduce((total, [, member]) => total + member.stake, 0);
  const absent = sum(members.filter(([address]) => !isRun(address))) / sum(members);
  if (absent < 1 / 3) return;
  const message = `Validators without a node will hold ${formatPercent(absent)} of the stake. Once that counts, no blocks will come`;
  emit({ type: 'warning', message });
}

async function change(
  network: Connection,
  send: (session: NetworkSession) => Promise<ExecuteReport>,
): Promise<ExecuteReport> {
  const session = await network.session('blocks');
  const report = await send(session);
  await warnOfAbsentStake(session);
  return report;
}

const staker = { as: option(accountReference, 'The staker: an account, or validator-N (default: 49)', 'ACCOUNT') };

export const show = operation({}, async (network) => stakeReport(await network.session()));

export const bond = operation(
  {
    as: option(accountReference, 'The validator: an account, or validator-N', 'ACCOUNT'),
    withdrawal: option(accountReference, 'Who may unbond it (default: 0)', 'ACCOUNT'),
    commission: option(z.int().min(0).max(100), "The validator's percentage of its delegators' rewards", 'PERCENT'),
  },
  (network, options: BondOptions, credits: number) =>
    change(network, (session) => bonding.bond(session, credits, options)),
);

export const delegate = operation(staker, (network, options: StakeOptions, to: AccountReference, credits: number) =>
  change(network, (session) => bonding.delegate(session, to, credits, options)),
);

export const unbond = operation(staker, (network, options: StakeOptions, credits?: number) =>
  change(network, (session) => bonding.unbond(session, credits, options)),
);

export const claim = operation(staker, async (network, options: StakeOptions) =>
  bonding.claim(await network.session('blocks'), options),
);
