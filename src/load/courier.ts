import type { Door, Doors } from './doors.js';
import type { Entry, Tally } from './tally.js';

/** Each takes a socket, here and in a node. */
const MAX_OPEN_REQUESTS = 256;
const HAS_IT_ALREADY = /exists in the (ledger|memory pool)/;

interface Parcel {
  entry: Entry;
  refusedBy: Set<string>;
}

/**
 * Gets each transaction to one node that takes it. After that it is never sent again, so that what a network drops
 * shows as lost.
 */
export class Courier {
  private readonly waiting: Parcel[] = [];
  private requests = 0;

  constructor(
    private readonly doors: Doors,
    private readonly tally: Tally,
  ) {}

  get isIdle(): boolean {
    return this.requests === 0 && this.waiting.length === 0;
  }

  post(entry: Entry): void {
    this.waiting.push({ entry, refusedBy: new Set() });
    this.dispatch();
  }

  /** Sends what waits, as far as there is a node for it. */
  dispatch(): void {
    for (let parcel; (parcel = this.waiting[0]) && this.requests < MAX_OPEN_REQUESTS;) {
      const door = this.doors.next(parcel.refusedBy);
      if (!door) return;
      this.waiting.shift();
      if (!parcel.entry.outcome) void this.deliver(parcel, door);
    }
  }

  private async deliver(parcel: Parcel, door: Door): Promise<void> {
    const { entry, refusedBy } = parcel;
    entry.offeredAt ??= performance.now();
    this.requests++;
    const answer = await door.client.broadcast(entry.body).catch(() => undefined);
    this.requests--;
    if (answer && (answer.taken || HAS_IT_ALREADY.test(answer.reason))) {
      this.tally.taken(entry);
    } else if (!answer || answer.retry) {
      this.doors.rest(door);
      this.waiting.unshift(parcel);
    } else if (this.doors.besides(refusedBy.add(door.endpoint)).length > 0) {
      // A node that is catching up refuses what the others take.
      this.waiting.unshift(parcel);
    } else {
      this.tally.refused(entry, answer.reason, performance.now());
    }
    this.dispatch();
  }
}
