import * as calls from '../calls/execute.js';
import * as funding from '../calls/fund.js';
import * as hashes from '../calls/hashes.js';
import * as reads from '../calls/reads.js';
import { unspentRecords, type RecordInfo, type RecordsOptions } from '../calls/records.js';
import { signatureOn, type Callable, type Signature } from '../calls/signatures.js';
import * as waiting from '../calls/wait.js';
import type { AccountReference, FreshSigner } from '../config/accounts.js';
import { assertOptions } from '../support/options.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { balancesOfDevelopmentAccounts } from '../transactions/funds.js';
import { describeAccounts, type AccountInfo } from '../setup/environment.js';
import type { CallOptions } from '../connection/context.js';
import type { Handle } from '../connection/connection.js';
import { sessionOf, withBuilder } from '../connection/session.js';

export interface ReadOptions extends CallOptions {
  /** Gives JavaScript values in place of Aleo text. */
  decode?: boolean;
}

const SIGNER_OPTIONS = ['as', 'priorityFee', 'feeRecord'];
const FRESH_SIGNER_CREDITS = 1000;

export async function execute(
  handle: Handle,
  target: { program: string; name: string; inputs: unknown },
  options: calls.ExecuteOptions & CallOptions = {},
): Promise<calls.ExecuteReport> {
  assertOptions(options, SIGNER_OPTIONS, ['dryRun', 'wait']);
  return calls.execute(await sessionOf(handle, options, 'blocks'), target, options);
}

export async function fund(
  handle: Handle,
  to: AccountReference,
  credits: number,
  options: calls.ExecuteOptions & CallOptions = {},
): Promise<calls.ExecuteReport> {
  assertOptions(options, SIGNER_OPTIONS, ['dryRun', 'wait']);
  return funding.fund(await sessionOf(handle, options, 'blocks'), to, credits, options);
}

export async function wait(
  handle: Handle,
  sent: string | { transactionId: string | null },
  options: CallOptions = {},
): Promise<waiting.WaitReport> {
  assertOptions(options, []);
  return waiting.wait(await sessionOf(handle, options), String(typeof sent === 'object' ? sent?.transactionId : sent));
}

export async function newSigner(
  handle: Handle,
  options: CallOptions & { credits?: number } = {},
): Promise<FreshSigner> {
  assertOptions(options, ['credits']);
  return funding.newSigner(await sessionOf(handle, options, 'blocks'), options.credits ?? FRESH_SIGNER_CREDITS);
}

export async function edition(handle: Handle, program: string, options: CallOptions = {}): Promise<number | null> {
  assertOptions(options, []);
  return reads.edition(await sessionOf(handle, options), program);
}

export async function signature(handle: Handle, program: string, kind: Callable, name: string): Promise<Signature> {
  return signatureOn(new ChainPrograms((await sessionOf(handle, {})).client), program, kind, name);
}

export async function records(handle: Handle, options: RecordsOptions & CallOptions = {}): Promise<RecordInfo[]> {
  assertOptions(options, ['as', 'program']);
  return unspentRecords(await sessionOf(handle, options), options);
}

export async function accounts(handle: Handle, options: CallOptions = {}): Promise<AccountInfo[]> {
  const session = await sessionOf(handle, options);
  return describeAccounts(await balancesOfDevelopmentAccounts(session), session.accounts.named);
}

export async function address(handle: Handle, who: AccountReference, options: CallOptions = {}): Promise<string> {
  assertOptions(options, []);
  const { accounts } = await handle.context();
  return withBuilder(handle, options, (build) => funding.addressFor({ build, accounts }, who));
}

export async function hash(
  handle: Handle,
  algorithm: string,
  value: unknown,
  options: hashes.HashOptions & CallOptions = {},
): Promise<string> {
  assertOptions(options, ['to', 'randomizer']);
  return withBuilder(handle, options, (build) => hashes.hash(build, algorithm, value, options));
}

export async function sign(
  handle: Handle,
  value: unknown,
  options: CallOptions & { as?: AccountReference } = {},
): Promise<string> {
  assertOptions(options, ['as']);
  const { privateKey } = (await handle.context()).accounts.signer(options.as);
  return withBuilder(handle, options, (build) => hashes.sign(build, privateKey, value));
}
