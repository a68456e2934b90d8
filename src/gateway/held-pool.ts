import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { abortedIdsIn, type ChainClient } from '../chain/client.js';
import { DevnetError } from '../errors.js';
import { Queue } from '../support/async.js';

/** Maps each transaction's id to its JSON, in the order of arrival. */
export type Transactions = ReadonlyMap<string, unknown>;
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

/**
 * The transactions that wait until a node is told to make a block. The node does not list them, and forgets them when
 * its process ends, so the list is kept here.
 */
export class HeldPool {
  /** Adding a transaction, making a block and copying the ledger take turns, so that the list matches the node's. */
  readonly queue = new Queue();
  /** The node dropped these transactions. No block lists them, so it would call them unknown. */
  readonly aborted = new Set<string>();
  private readonly waiting: Map<string, unknown>;
  private prunedAt?: number;
  /** Maps each waiting transaction to the process that it was last sent to. */
  private readonly holders = new Map<string, unknown>();

  constructor(waiting?: Transactions) {
    this.waiting = new Map(waiting);
  }

  /** The count may still include transactions that have landed since the last `read`. */
  get size(): number {
    return this.waiting.size;
  }

  async read(client: ChainClient): Promise<Map<string, unknown>> {
    const height = this.waiting.size > 0 ? await client.height() : undefined;
    if (height !== this.prunedAt) {
      for (const id of [...this.waiting.keys()])
        if ((await client.lookUp(id)).status !== 'pending') this.waiting.delete(id);
      this.prunedAt = height;
    }
    return new Map(this.waiting);
  }

  /** Gives a new process of the node the transactions that an earlier one had. */
  async resendTo(process: unknown, client: ChainClient): Promise<void> {
    if ([...this.waiting.keys()].every((id) => this.holders.get(id) === process)) return;
    for (const [id, transaction] of await this.read(client)) {
      if (this.holders.get(id) === process) continue;
      const answer = await client.broadcast(JSON.stringify(transaction));
      if (answer.taken) this.holders.set(id, process);
      else if (answer.retry) throw new DevnetError('REQUEST_FAILED', answer.reason);
      else this.abort([id]);
    }
  }

  /** Sends a transaction unless it waits already, since the node would put it into its block twice. */
  async hold(process: unknown, body: Buffer, send: Send): Promise<Answer> {
    const transaction = transactionIn(body);
    if (transaction && this.waiting.has(transaction.id)) return { json: transaction.id };
    const upstream = await send();
    if (transaction && upstream.statusCode === 200) {
      this.holders.set(transaction.id, process);
      this.aborted.delete(transaction.id);
      this.waiting.set(transaction.id, transaction);
    }
    return { upstream };
  }

  /**
   * Where validators abort a transaction and make their block, the devnode drops that one, keeps the others, and makes
   * no block. So it is asked again.
   */
  async makeBlocks(send: Send): Promise<Answer> {
    for (;;) {
      const upstream = await send();
      // A block takes all that waits.
      if (upstream.statusCode === 200) for (const map of [this.waiting, this.holders]) map.clear();
      if (upstream.statusCode !== 422) return { upstream };
      const refusal = await text(upstream);
      const aborted = abortedIdsIn(refusal).filter((id) => !this.aborted.has(id));
      if (aborted.length === 0) return { status: 422, json: parsed(refusal) ?? { message: refusal, chain: [] } };
      this.abort(aborted);
    }
  }

  private abort(ids: string[]): void {
    for (const id of ids) {
      this.waiting.delete(id);
      this.aborted.add(id);
    }
  }
}
