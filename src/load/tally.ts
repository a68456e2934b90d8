import type { Block, TransactionBody } from '../chain/blocks.js';

/** A transaction that is ready to be sent. */
export interface PreparedTransaction {
  id: string;
  body: string;
  commitment: string;
}

/** A transaction whose turn has come. Times are those of `performance.now()`. */
export interface Entry extends PreparedTransaction {
  /** `dueAt` is when it should have left, and `sentAt` when the sender reached it. */
  dueAt: number;
  sentAt: number;
  /** When it first went to a node. It is later than `sentAt` if none could be asked. */
  offeredAt?: number;
  wasTaken?: boolean;
  outcome?: 'accepted' | 'rejected' | 'aborted' | 'refused';
  /** Why the nodes refused it. */
  reason?: string;
  block?: { height: number; seenAt: number };
}

/** A block lists a rejected call under another id, so a call is matched by its last transition's commitment. */
export function commitmentOf({ execution }: TransactionBody): string {
  return execution?.transitions.at(-1)?.tcm ?? '';
}

/** What became of each transaction. The blocks have the last word, whatever a node has answered. */
export class Tally {
  readonly entries: Entry[] = [];
  /** The blocks since one last held a transaction of ours, or a node last took one. */
  quietBlocks = 0;
  /** When a transaction was last sent, or got its outcome. */
  lastActivityAt = 0;
  private readonly byId = new Map<string, Entry>();
  private readonly byCommitment = new Map<string, Entry>();
  private settled = 0;

  get open(): number {
    return this.entries.length - this.settled;
  }

  add(transaction: PreparedTransaction, dueAt: number, sentAt: number): Entry {
    const entry = { ...transaction, dueAt, sentAt };
    this.entries.push(entry);
    this.byId.set(entry.id, entry);
    this.byCommitment.set(entry.commitment, entry);
    this.lastActivityAt = sentAt;
    return entry;
  }

  taken(entry: Entry): void {
    entry.wasTaken = true;
    this.quietBlocks = 0;
  }

  refused(entry: Entry, reason: string, now: number): void {
    if (entry.outcome) return;
    entry.reason = reason;
    this.settle(entry, 'refused', now);
  }

  count(block: Block, seenAt: number): void {
    this.quietBlocks++;
    const found = [
      ...block.transactions.map(
        ({ status, transaction, rejected }) =>
          [this.byCommitment.get(commitmentOf(rejected ?? transaction)), status] as const,
      ),
      ...block.aborted_transaction_ids.map((id) => [this.byId.get(id), 'aborted'] as const),
    ];
    for (const [entry, outcome] of found) {
      // Of two copies that reached the nodes, one may be aborted while the other lands.
      if (!entry || entry.outcome === 'accepted' || entry.outcome === 'rejected') continue;
      entry.block = { height: block.header.metadata.height, seenAt };
      this.settle(entry, outcome, seenAt);
      this.quietBlocks = 0;
    }
  }

  private settle(entry: Entry, outcome: Entry['outcome'], now: number): void {
    if (!entry.outcome) this.settled++;
    entry.outcome = outcome;
    this.lastActivityAt = now;
  }
}
