import * as z from 'zod';
import * as calls from '../calls/execute.js';
import { idIn } from '../calls/find-transaction.js';
import * as funding from '../calls/fund.js';
import * as waiting from '../calls/wait.js';
import type { AccountReference } from '../config/accounts.js';
import { accountOption, accountReference, dryRunOption, option, text } from '../config/options-schema.js';
import { DevnetError } from '../errors.js';
import { operation } from './operation.js';

const FRESH_SIGNER_CREDITS = 1000;

const changes = option(z.boolean(), 'List the entries of mappings that it changes');
const trace = option(
  z.boolean(),
  'Show the tree of calls, with their inputs and outputs, and what they read and write',
);

const paying = {
  as: accountOption('Who signs and pays'),
  impersonate: option(
    accountReference,
    'Run it as this address or program, without its key; --as then pays only the fee',
    'ADDRESS',
  ),
  dryRun: dryRunOption,
  wait: option(z.boolean(), 'Wait for its block (default: yes)'),
  priorityFee: option(z.int().min(0), 'Pay this many microcredits beyond the cost', 'MICROCREDITS'),
  feeRecord: option(text, 'Pay from this credits record', 'RECORD'),
  changes,
  trace,
};

export const execute = operation(
  paying,
  async (network, options: calls.ExecuteOptions, program: string, name: string, inputs: unknown) =>
    calls.execute(await network.singleSession('blocks'), { program, name, inputs: inputs ?? [] }, options),
);

export const fund = operation(
  paying,
  async (network, options: calls.ExecuteOptions, to: AccountReference, credits: number) =>
    funding.fund(await network.singleSession('blocks'), to, credits, options),
);

export const wait = operation(
  { changes, trace },
  async (
    network,
    options: waiting.WaitOptions,
    sent: string | { transactionId: string | null },
  ): Promise<waiting.WaitReport> => {
    const [session, id] = [await network.session(), String(idIn(sent))];
    const outcome = (): Promise<waiting.WaitReport> => waiting.wait(session, id, { changes: options.changes });
    if (!options.trace) return outcome();

    const { offChainOf } = await import('./transactions.js');
    const { openTransaction } = await import('../calls/open-transaction.js');
    const traced = async (): Promise<Pick<waiting.WaitReport, 'trace' | 'unknownState'>> => {
      const opened = await openTransaction(session, offChainOf(network, session), id, { trace: true });
      return { trace: opened.trace, ...(opened.unknownState && { unknownState: opened.unknownState }) };
    };
    const report = await outcome().catch(async (thrown: unknown) => {
      const error = DevnetError.from(thrown);
      throw error.is('TRANSACTION_REJECTED') ? error.withDetails(await traced()) : thrown;
    });
    return { ...(await traced()), ...report };
  },
);

export const newSigner = operation(
  { credits: option(z.number(), 'What the new account gets') },
  async (network, options: { credits?: number }) =>
    funding.newSigner(await network.session('blocks'), options.credits ?? FRESH_SIGNER_CREDITS),
);
