import type { ChainClient } from '../chain/client.js';
import { DevnetError } from '../errors.js';
import { Queue } from '../support/async.js';

/** Each transaction's JSON by its id, in the order of arrival. */
export type Transactions = ReadonlyMap<string, unknown>;

/**
 * The transactions that wait until a node is told to make a block. The node does not list them, and forgets them when
 * its process ends, so the list is kept here.
 */
export class HeldPool {
  /** Adding a transaction, making a block and copying the ledger take turns, so that the list matches the node's. */
  readonly turns = new Queue();
  /** Those that the node dropped. No block lists them, so it would call them unknown. */
  readonly aborted = new Set<string>();
  private readonly waiting: Map<string, unknown>;
  private prunedAt?: number;
  /** The process that each waiting transaction was last given to. */
  private readonly holders = new Map<string, unknown>();

  constructor(waiting?: Transactions) {
    this.waiting = new Map(waiting);
  }

  /** As of the last look at the node. */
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
  async handTo(process: unknown, client: ChainClient): Promise<void> {
    if ([...this.waiting.keys()].every((id) => this.holders.get(id) === process)) return;
    for (const [id, transaction] of await this.read(client)) {
      if (this.holders.get(id) === process) continue;
      const answer = await client.broadcast(JSON.stringify(transaction));
      if (answer.taken) this.holders.set(id, process);
      else if (answer.retry) throw new DevnetError('REQUEST_FAILED', answer.reason);
      else this.abort([id]);
    }
  }

  has(id: string): boolean {
    return this.waiting.has(id);
  }

  add(id: string, transaction: unknown, process: unknown): void {
    this.holders.set(id, process);
    this.aborted.delete(id);
    this.waiting.set(id, transaction);
  }

  abort(ids: string[]): void {
    for (const id of ids) {
      this.waiting.delete(id);
      this.aborted.add(id);
    }
  }

  /** A block takes all that waits. */
  clear(): void {
    this.waiting.clear();
    this.holders.clear();
  }
}
