import { randomUUID } from 'node:crypto';
import { writeChainId } from '../storage/chain-id.js';
import type { NetworkFolder } from '../storage/folder.js';
import { HeldPool, type Transactions } from './held-pool.js';
import { RecentBroadcasts } from './recent-broadcasts.js';

/** Says which chain the network has now, and what has been sent to that chain. */
export class CurrentChain {
  id = '';
  pool = new HeldPool();
  recent = new RecentBroadcasts();
  /** The count grows when a request that can change the chain begins, and again when it ends. */
  writeCount = 0;
  private readonly openWrites = new Set<Promise<unknown>>();
  /** Writes wait for this while it is set. */
  private pause?: Promise<unknown>;

  constructor(private readonly folder: NetworkFolder) {
    this.replace();
  }

  /** Gives the chain a new id, so that requests begun earlier are refused. `waiting` goes into the next block. */
  replace(waiting?: Transactions): void {
    this.id = randomUUID();
    this.pool = new HeldPool(waiting);
    this.recent = new RecentBroadcasts();
    writeChainId(this.folder, this.id);
  }

  async write<T>(send: () => Promise<T>): Promise<T> {
    while (this.pause) await this.pause;
    this.writeCount++;
    const sent = send();
    this.openWrites.add(sent);
    try {
      return await sent;
    } finally {
      this.writeCount++;
      this.openWrites.delete(sent);
    }
  }

  /** Runs a write that must be alone: it waits for those under way, and new ones wait for it. */
  async withoutWrites<T>(work: () => Promise<T>): Promise<T> {
    while (this.pause) await this.pause;
    const done = this.write(() => Promise.allSettled(this.openWrites).then(work));
    this.pause = Promise.allSettled([done]).then(() => (this.pause = undefined));
    return done;
  }

  hasHadNoWriteSince(writeCount: number): boolean {
    return this.writeCount === writeCount && this.openWrites.size === 0;
  }
}
