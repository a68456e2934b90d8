import { MAX_BLOCKS_PER_REQUEST, type ChainClient } from '../chain/client.js';
import type { MonitorEvent, TransactionSummary } from './events.js';
import { programEvents, summarizeBlock, summarizeTransactions, withReasons, type ValidatorNames } from './summaries.js';

const INITIAL_BLOCKS = 30;

/** Turns a chain's blocks into events: the latest first, then each new one, and the older ones a batch at a time. */
export class BlockFeed {
  private last?: { height: number; hash: string };
  private oldestRead = 0;

  constructor(
    private readonly names: ValidatorNames,
    private readonly loggedReason: (transactionId: string) => string | undefined,
  ) {}

  async read(client: ChainClient): Promise<MonitorEvent[]> {
    const served = await client.height();
    if (this.last && served < this.last.height) return this.reset();
    const first = this.last ? this.last.height + 1 : Math.max(1, served - INITIAL_BLOCKS + 1);
    const fresh = await client.blocks(first, Math.min(served, first + MAX_BLOCKS_PER_REQUEST - 1));
    if (this.last && fresh[0] && fresh[0].previous_hash !== this.last.hash) return this.reset();

    const unreadBefore = this.last ? this.oldestRead : first;
    const oldestRead = Math.max(1, unreadBefore - MAX_BLOCKS_PER_REQUEST);
    const older = await client.blocks(oldestRead, unreadBefore - 1);
    const explain = (transactions: TransactionSummary[]): Promise<TransactionSummary[]> =>
      withReasons(client, this.loggedReason, transactions);
    const events: MonitorEvent[] = [];
    for (const block of older) {
      for (const transaction of await explain(summarizeTransactions(block)))
        events.push({ type: 'transaction', transaction });
      events.push(...programEvents(block));
    }
    for (const block of fresh) {
      const summary = summarizeBlock(block, this.names);
      events.push(
        { type: 'block', block: { ...summary, transactions: await explain(summary.transactions) } },
        ...programEvents(block),
      );
    }

    // The position moves only after the last request, so that a failed request loses nothing.
    const newest = fresh.at(-1);
    if (newest) this.last = { height: newest.header.metadata.height, hash: newest.block_hash };
    this.oldestRead = oldestRead;
    return events;
  }

  reset(): MonitorEvent[] {
    if (!this.last) return [];
    this.last = undefined;
    return [{ type: 'reset' }];
  }
}
