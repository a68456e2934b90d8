import type { ExecuteReport } from '../calls/execute.js';
import type { AccountReference } from '../config/accounts.js';
import * as bonding from '../stake/bonding.js';
import { stakeReport, type StakeReport } from '../stake/report.js';
import { assertOptions } from '../support/options.js';
import { formatPercent } from '../support/words.js';
import type { CallOptions } from '../connection/context.js';
import type { Handle } from '../connection/connection.js';
import { sessionOf } from '../connection/session.js';

export type StakeOptions = bonding.StakeOptions & CallOptions;
export type BondOptions = bonding.BondOptions & CallOptions;

/** Amounts are in credits. */
export interface StakeControls {
  /** The committee that counts now, and the changes that are on their way. */
  show(options?: CallOptions): Promise<StakeReport>;
  /** Makes an account a validator, or adds to its bond. No node is started for it. */
  bond(credits: number, options: BondOptions): Promise<ExecuteReport>;
  /** From account 49, unless told otherwise. */
  delegate(validator: AccountReference, credits: number, options?: StakeOptions): Promise<ExecuteReport>;
  /** All of it, unless an amount is given. */
  unbond(credits?: number, options?: StakeOptions): Promise<ExecuteReport>;
  /** Pays what a staker has unbonded to its withdrawal address, 360 blocks after its last unbond. */
  claim(options?: StakeOptions): Promise<ExecuteReport>;
}

type OwnSession = Awaited<ReturnType<typeof sessionOf>>;

/** A stall would come minutes later, when nobody thinks of the cause. */
async function warnOfAbsentStake({ client, supervisor, mines, emit, accounts }: OwnSession): Promise<void> {
  if (mines) return;
  const { nodes } = await supervisor.call('status', null);
  const seats = [...(await client.committee('latest'))];
  const isRun = (address: string): boolean =>
    nodes.some(({ name }) => name === `validator-${accounts.byAddress(address)?.development?.index}`);
  const sum = (some: typeof seats): number => some.reduce((total, [, seat]) => total + seat.stake, 0);
  const absent = sum(seats.filter(([address]) => !isRun(address))) / sum(seats);
  if (absent < 1 / 3) return;
  const message = `Validators without a node will hold ${formatPercent(absent)} of the stake. Once that counts, no blocks will come`;
  emit({ type: 'warning', message });
}

async function change(
  handle: Handle,
  options: CallOptions,
  work: (session: OwnSession) => Promise<ExecuteReport>,
): Promise<ExecuteReport> {
  const session = await sessionOf(handle, options, 'blocks');
  const report = await work(session);
  await warnOfAbsentStake(session);
  return report;
}

export async function show(handle: Handle, options: CallOptions = {}): Promise<StakeReport> {
  assertOptions(options, []);
  return stakeReport(await sessionOf(handle, options));
}

export async function bond(handle: Handle, credits: number, options: BondOptions = {}): Promise<ExecuteReport> {
  assertOptions(options, ['as', 'withdrawal', 'commission']);
  return change(handle, options, (session) => bonding.bond(session, credits, options));
}

export async function delegate(
  handle: Handle,
  validator: AccountReference,
  credits: number,
  options: StakeOptions = {},
): Promise<ExecuteReport> {
  assertOptions(options, ['as']);
  return change(handle, options, (session) => bonding.delegate(session, validator, credits, options));
}

export async function unbond(handle: Handle, credits?: number, options: StakeOptions = {}): Promise<ExecuteReport> {
  assertOptions(options, ['as']);
  return change(handle, options, (session) => bonding.unbond(session, credits, options));
}

export async function claim(handle: Handle, options: StakeOptions = {}): Promise<ExecuteReport> {
  assertOptions(options, ['as']);
  return bonding.claim(await sessionOf(handle, options, 'blocks'), options);
}
