import type { ChainClient } from '../../chain/client.js';

/** The transactions that a node keeps until it is told to make a block. It does not list them, so we do. */
export class HeldPool {
  private readonly held = new Map<string, unknown>();
  private prunedAt?: number;
  private holder?: unknown;

  /** By id. `holder` is the node's present process: another has lost them. */
  async read(client: ChainClient, holder: unknown): Promise<Map<string, unknown>> {
    if (holder !== this.holder) this.held.clear();
    this.holder = holder;
    const height = await client.height();
    if (height === this.prunedAt) return this.held;
    for (const id of [...this.held.keys()]) if ((await client.lookUp(id)).status !== 'pending') this.held.delete(id);
    this.prunedAt = height;
    return this.held;
  }
}
