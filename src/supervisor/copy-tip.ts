import { DevnetError } from '../errors.js';
import type { Transactions } from '../gateway/held-pool.js';
import { furthest } from '../health/health.js';
import { copyLedger } from '../storage/ledger-copy.js';
import type { Network } from './network.js';

const ATTEMPTS = 5;
const REQUEST_TIMEOUT_MS = 30_000;

export interface Tip {
  height: number;
  /** These transactions were waiting for the next block, so the copy lacks them. */
  waiting: Transactions;
}

/** Freezes the furthest node for the length of a copy of its ledger. The others go on. */
export async function copyTip({ folder, ports, nodes, health, chain }: Network, to: string): Promise<Tip> {
  const { pool, recent } = chain;
  await recent.settle(health.clientOf({ endpoint: ports.gateway }, REQUEST_TIMEOUT_MS));
  return pool.queue.run(async () => {
    for (let attempt = 1; ; attempt++) {
      const source = furthest((await health.probe()).filter((node) => node.role !== 'client'));
      if (!source)
        throw new DevnetError('NODE_STATE', 'No node answers, so it is not known which is furthest', [
          'start or resume a node, or stop the network',
        ]);
      await nodes.named(source.name).whileFrozen(() => copyLedger(folder.chainOf(source.name), to));
      // If a block came in between, it is not known whether the copy has it.
      const client = health.clientOf(source, REQUEST_TIMEOUT_MS);
      const height = await client.height();
      if (height === source.height || attempt === ATTEMPTS) return { height, waiting: await pool.read(client) };
    }
  });
}
