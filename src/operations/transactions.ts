import * as z from 'zod';
import { shown } from '../aleo/values/literals.js';
import { idIn, type OffChain } from '../calls/find-transaction.js';
import { openTransaction, type TransactionOptions } from '../calls/open-transaction.js';
import { accountReference, option } from '../config/options-schema.js';
import type { Connection, NetworkSession } from '../connection/connection.js';
import { abortIn } from '../engines/log-format.js';
import { DevnetError } from '../errors.js';
import { validatorsOf } from '../health/status.js';
import type { BlockSummary } from '../monitor/events.js';
import { summarizeBlock, ValidatorNames, withReasons } from '../monitor/summaries.js';
import { findLogEntry } from '../storage/log-reader.js';
import { operation } from './operation.js';

export function offChainOf(
  { folder }: Connection,
  { facts, mines, client, clientAt, signal }: NetworkSession,
): OffChain {
  const names = facts.nodes.map(({ name }) => name);
  const answering = validatorsOf(facts).filter(({ height }) => height !== null);
  return {
    // Only the gateway lists what the devnode holds, and each validator has a pool of its own.
    pools: mines ? [client] : answering.map(({ endpoint }) => clientAt(endpoint, signal)),
    loggedAbort: (id) => abortIn(findLogEntry(folder, names, id) ?? '')?.transactionId === id,
  };
}

export const transaction = operation(
  {
    as: option(accountReference, "Decrypt with this account's key too, such as env:VARIABLE", 'ACCOUNT'),
    changes: option(z.boolean(), 'Show what its finalize blocks read, wrote and changed'),
    trace: option(z.boolean(), 'Show what its finalize blocks read and wrote'),
  },
  async (network, options: TransactionOptions, sent: string | { transactionId: string | null }) => {
    const session = await network.session();
    return openTransaction(session, offChainOf(network, session), idIn(sent), options);
  },
);

function noHeight(given: unknown, flags: string): DevnetError {
  const text = shown(given).trim();
  const refusal = (problem: string, fix: string): DevnetError =>
    new DevnetError('USAGE', `"${text}" is ${problem}`, [fix]);
  if (/^a[tu]1/i.test(text))
    return refusal("an id, and no block's height", `open it with \`aleo-devnet tx ${text}${flags}\``);
  if (/^ab1/i.test(text)) return refusal("a block's hash, and not its height", 'give the height, or latest');
  if (/^\d+$/.test(text)) return refusal(`a ${typeof given}, and a height is a number`, `give the number ${text}`);
  return refusal("no block's height", 'give a whole number, 0 or more, or latest');
}

export const block = operation({}, async (network, _, height: number | 'latest'): Promise<BlockSummary> => {
  if (height !== 'latest' && !(Number.isInteger(height) && height >= 0)) throw noHeight(height, network.folder.flags);
  const { client, loggedReason, folder } = await network.session();
  const tip = await client.height();
  if (height !== 'latest' && height > tip)
    throw new DevnetError('BLOCK_NOT_FOUND', `There is no block ${height}: the chain is at block ${tip}`, [
      `give a height up to ${tip}, or move the chain on with \`aleo-devnet advance${folder.flags}\``,
    ]);
  const summary = summarizeBlock(await client.block(height === 'latest' ? tip : height), new ValidatorNames());
  return { ...summary, transactions: await withReasons(client, loggedReason, summary.transactions) };
});
