import { bech32m } from '@scure/base';
import { shown } from '../aleo/values/literals.js';
import { generalReason, transitionsIn, type TransactionBody } from '../chain/blocks.js';
import type { ChainClient } from '../chain/client.js';
import { DevnetError, ignoring } from '../errors.js';
import { poll } from '../support/async.js';
import type { Session } from '../transactions/chain.js';

/** Between a validator's memory pool and its block, a transaction is in a batch, which no route shows. */
const IN_A_BATCH_MS = 8000;
const ID_BYTES = 32;

/** Where a transaction that no block has may still be known. */
export interface OffChain {
  /** One client for each memory pool. */
  pools: ChainClient[];
  /** The devnode makes no block for a transaction that it aborts, so only its log tells. */
  loggedAbort(transactionId: string): boolean;
}

export interface FoundTransaction {
  /** The id that its sender knows. */
  transactionId: string;
  /** A block lists a rejected transaction under this other id, which is that of its fee alone. */
  confirmedId?: string;
  status: 'accepted' | 'rejected' | 'aborted' | 'pending';
  /** What the engine said of a rejection or an abort. */
  reason?: string;
  /** The height of its block. It is null while it is pending, and if the devnode aborted it. */
  height: number | null;
  /** No node keeps the content of an aborted transaction. */
  body?: TransactionBody;
}

/** Gives the id of a report, or one that was pasted, in the chain's spelling. It leaves anything else as it is. */
export function idIn(sent: string | { transactionId: string | null }): unknown {
  const id = sent && typeof sent === 'object' && 'transactionId' in sent ? sent.transactionId : sent;
  return typeof id === 'string' && /^\s*a[tu]1/i.test(id) ? id.trim().toLowerCase() : id;
}

function assertId(id: unknown): asserts id is string {
  const { prefix = '', words = [] } = (typeof id === 'string' && bech32m.decodeUnsafe(id)) || {};
  if (['at', 'au'].includes(prefix) && bech32m.fromWordsUnsafe(words)?.length === ID_BYTES) return;
  const fix = /^a[tu]1/.test(String(id))
    ? 'copy it again: an id has 61 characters, and this one is cut short or mistyped'
    : "give one that begins with at1, or a transition's, which begins with au1; `aleo-devnet block` lists some";
  throw new DevnetError('USAGE', `"${shown(id)}" is no transaction's id`, [fix]);
}

async function inBlock(session: Session, offChain: OffChain, id: string): Promise<FoundTransaction | undefined> {
  const { client } = session;
  const found = await client.lookUp(id);
  if (!('transaction' in found)) {
    if (found.status === 'pending' && !(session.mines && offChain.loggedAbort(id))) return undefined;
    const height = (await client.heightOf(id)) ?? null;
    return { transactionId: id, status: 'aborted', reason: session.loggedReason(id), height };
  }
  const { status, transaction, rejected } = found;
  const height = (await client.heightOf(transaction.id)) ?? null;
  if (!rejected) return { transactionId: id, status, height, body: transaction };
  const body = (await client.asSent(id)) ?? { ...transaction, ...rejected };
  const reason = session.loggedReason(body.id) ?? (await client.rejectionReason(body.id)) ?? generalReason(body);
  return { transactionId: body.id, confirmedId: transaction.id, status, reason, height, body };
}

async function inPools({ pools }: OffChain, id: string): Promise<FoundTransaction | undefined> {
  const all = await Promise.all(pools.map((pool) => pool.pendingTransactions().catch(ignoring('REQUEST_FAILED'))));
  const matches = all
    .flatMap((pool) => [...(pool ?? [])])
    .filter(([own, body = {}]) => own === id || transitionsIn(body).some((transition) => transition.id === id));
  const [transactionId, body] = matches.find(([, content]) => content) ?? matches[0] ?? [];
  return transactionId === undefined ? undefined : { transactionId, status: 'pending', height: null, body };
}

function notFound({ mines, folder }: Session, id: string): DevnetError {
  const causes = 'a revert or a restore takes back what came after it, and a node keeps nothing that it refused';
  if (id.startsWith('au1'))
    return new DevnetError('TRANSACTION_NOT_FOUND', `The chain has no transition ${id}`, [
      "give the transaction's id: the transitions of a rejected one cannot be looked up",
    ]);
  return new DevnetError('TRANSACTION_NOT_FOUND', `No block has ${id}, and it waits for none`, [
    `check that it was sent to this network: ${causes}`,
    ...(mines ? [] : [`if it was sent just now, \`aleo-devnet wait ${id}${folder.flags}\` follows it`]),
  ]);
}

/** Finds a transaction by either of its ids, or by that of one of its transitions. */
export async function findTransaction(session: Session, offChain: OffChain, id: unknown): Promise<FoundTransaction> {
  assertId(id);
  const look = async (): Promise<FoundTransaction | undefined> => {
    // The pools are read first, since a transaction moves from there into a block.
    const pending = await inPools(offChain, id);
    const transactionId =
      pending?.transactionId ?? (id.startsWith('au1') ? await session.client.transactionOf(id) : id);
    return (transactionId === undefined ? undefined : await inBlock(session, offChain, transactionId)) ?? pending;
  };
  const timeoutMs = session.mines ? 0 : IN_A_BATCH_MS;
  const found = await poll(look, { intervalMs: 500, timeoutMs, signal: session.signal });
  if (found) return found;
  throw notFound(session, id);
}
