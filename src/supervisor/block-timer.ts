import { sleep } from '../support/async.js';
import type { Fleet } from './fleet.js';
import type { Watch } from './watch.js';

/** Makes a block at each interval, until the network stops. */
export async function mineEvery(intervalMs: number, fleet: Fleet, watch: Watch): Promise<void> {
  // The gateway sees to the transactions that wait.
  const gateway = watch.clientOf({ endpoint: fleet.gateway });
  for (let due = performance.now(); !fleet.closed;) {
    // Blocks that are missed, by a node that was down or slow, are not made up for.
    due = Math.max(due + intervalMs, performance.now());
    await sleep(due - performance.now());
    if (fleet.nodes[0]?.state === 'running' && !watch.isOpening()) await gateway.mine(1).catch(() => undefined);
  }
}
