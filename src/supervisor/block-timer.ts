import { sleep } from '../support/async.js';
import type { Network } from './network.js';

/** Makes a block at each interval, until the network stops. */
export async function mineEvery(intervalMs: number, network: Network): Promise<void> {
  const { health, ports, launcher, nodes, progress } = network;
  // The request goes through the gateway, which keeps the list of waiting transactions.
  const gateway = health.clientOf({ endpoint: ports.gateway });
  for (let due = performance.now(); !launcher.closed;) {
    // Blocks that are missed, by a node that was down or slow, are not made up for.
    due = Math.max(due + intervalMs, performance.now());
    await sleep(due - performance.now());
    if (nodes.list[0]?.state === 'running' && progress.isReady) await gateway.mine(1).catch(() => undefined);
  }
}
