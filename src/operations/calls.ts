import * as z from 'zod';
import * as calls from '../calls/execute.js';
import * as funding from '../calls/fund.js';
import * as waiting from '../calls/wait.js';
import type { AccountReference } from '../config/accounts.js';
import { accountOption, dryRunOption, option, text } from '../config/options-schema.js';
import { operation } from './operation.js';

const FRESH_SIGNER_CREDITS = 1000;

const changes = option(z.boolean(), 'List the entries of mappings that it changes');

const paying = {
  as: accountOption('Who signs and pays'),
  dryRun: dryRunOption,
  wait: option(z.boolean(), 'Wait for its block (default: yes)'),
  priorityFee: option(z.int().min(0), 'Pay this many microcredits beyond the cost', 'MICROCREDITS'),
  feeRecord: option(text, 'Pay from this credits record', 'RECORD'),
  changes,
  trace: option(z.boolean(), 'Show the tree of calls, with their inputs and outputs, and what they read and write'),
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
  { changes },
  async (network, options: waiting.WaitOptions, sent: string | { transactionId: string | null }) =>
    waiting.wait(await network.session(), String(typeof sent === 'object' ? sent?.transactionId : sent), options),
);

export const newSigner = operation(
  { credits: option(z.number(), 'What the new account gets') },
  async (network, options: { credits?: number }) =>
    funding.newSigner(await network.session('blocks'), options.credits ?? FRESH_SIGNER_CREDITS),
);
