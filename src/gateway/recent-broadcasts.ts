import type { ChainClient } from '../chain/client.js';
import { poll } from '../support/async.js';

/** Within this time, working validators have put a transaction into a block or have dropped it. */
const SETTLE_MS = 30_000;

/** Remembers the transactions that validators have just taken, which a copy of a ledger would lack. */
export class RecentBroadcasts {
  private readonly dueAt = new Map<string, number>();

  add(id: string): void {
    for (const [old, dueAt] of this.dueAt) {
      if (dueAt > performance.now()) break;
      this.dueAt.delete(old);
    }
    if (!this.dueAt.has(id)) this.dueAt.set(id, performance.now() + SETTLE_MS);
  }

  /** Waits until each transaction that has been sent so far is in a block, or overdue. */
  async settle(client: ChainClient): Promise<void> {
    for (const [id, dueAt] of [...this.dueAt]) {
      const hasBlock = async (): Promise<boolean> => (await client.lookUp(id)).status !== 'pending';
      await poll(hasBlock, { intervalMs: 200, timeoutMs: dueAt - performance.now() });
      this.dueAt.delete(id);
    }
  }
}
