import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { abortedIdsIn } from '../chain/client.js';
import type { HeldPool } from './held-pool.js';

// The two requests that change a chain, on a node that holds transactions until it is told to make a block.

export type Answer = { status?: number; json: unknown } | { upstream: IncomingMessage };
type Send = () => Promise<IncomingMessage>;

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

export function transactionIn(body: Buffer): { id: string } | undefined {
  const transaction = parsed(body.toString()) as { id?: unknown } | null | undefined;
  return typeof transaction?.id === 'string' ? (transaction as { id: string }) : undefined;
}

/** The node would put a transaction that it gets twice into its block twice. */
export async function holdTransaction(pool: HeldPool, process: unknown, body: Buffer, send: Send): Promise<Answer> {
  const transaction = transactionIn(body);
  if (transaction && pool.has(transaction.id)) return { json: transaction.id };
  const upstream = await send();
  if (transaction && upstream.statusCode === 200) pool.add(transaction.id, transaction, process);
  return { upstream };
}

/**
 * Where validators abort a transaction and make their block, the devnode drops that one, keeps the others, and makes
 * no block. So it is asked again.
 */
export async function makeBlocks(pool: HeldPool, send: Send): Promise<Answer> {
  for (;;) {
    const upstream = await send();
    if (upstream.statusCode === 200) pool.clear();
    if (upstream.statusCode !== 422) return { upstream };
    const refusal = await text(upstream);
    const aborted = abortedIdsIn(refusal).filter((id) => !pool.aborted.has(id));
    if (aborted.length === 0) return { status: 422, json: parsed(refusal) ?? { message: refusal, chain: [] } };
    pool.abort(aborted);
  }
}
