import type { Entry, Tally } from './tally.js';
import type { Target, Targets } from './targets.js';

/** Each open request takes a socket, both here and in a node. */
const MAX_OPEN_REQUESTS = 256;
/** A node that has just failed to answer is skipped this long, since the status takes a moment to show it. */
const BACKOFF_MS = 1000;
const HAS_IT_ALREADY = /exists in the (ledger|memory pool)/;

interface Delivery {
  entry: Entry;
  refusedBy: Set<string>;
}

/**
 * Gets each transaction to one node that takes it. After that it is never sent again, so that what a network drops
 * shows as lost.
 */
export class Dispatcher {
  private readonly waiting: Delivery[] = [];
  private requests = 0;

  constructor(
    private readonly targets: Targets,
    private readonly tally: Tally,
  ) {}

  get isIdle(): boolean {
    return this.requests === 0 && this.waiting.length === 0;
  }

  enqueue(entry: Entry): void {
    this.waiting.push({ entry, refusedBy: new Set() });
    this.dispatch();
  }

  /** Sends the waiting transactions, for as long as some node can take one. */
  dispatch(): void {
    for (let delivery; (delivery = this.waiting[0]) && this.requests < MAX_OPEN_REQUESTS;) {
      const target = this.targets.next(delivery.refusedBy);
      if (!target) return;
      this.waiting.shift();
      if (!delivery.entry.outcome) void this.deliver(delivery, target);
    }
  }

  private async deliver(delivery: Delivery, target: Target): Promise<void> {
    const { entry, refusedBy } = delivery;
    entry.offeredAt ??= performance.now();
    this.requests++;
    const answer = await target.client.broadcast(entry.body).catch(() => undefined);
    this.requests--;
    if (answer && (answer.taken || HAS_IT_ALREADY.test(answer.reason))) {
      this.tally.taken(entry);
    } else if (!answer || answer.retry) {
      target.backoffUntil = performance.now() + BACKOFF_MS;
      this.waiting.unshift(delivery);
    } else if (this.targets.besides(refusedBy.add(target.endpoint)).length > 0) {
      // A node that is catching up refuses what the others take.
      this.waiting.unshift(delivery);
    } else {
      this.tally.refused(entry, answer.reason, performance.now());
    }
    this.dispatch();
  }
}
