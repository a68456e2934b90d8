import { DevnetError } from '../errors.js';
import type { CurrentChain } from '../gateway/current-chain.js';
import type { Transactions } from '../gateway/held-pool.js';
import { furthest } from '../health/health.js';
import { copyLedger } from '../storage/ledger-copy.js';
import type { Fleet } from './fleet.js';
import type { Watch } from './watch.js';

const ATTEMPTS = 5;
const PATIENT_MS = 30_000;

export interface Tip {
  height: number;
  /** What waited for the block after it. */
  waiting: Transactions;
}

/** Freezes the furthest node for the length of a copy of its ledger. The others go on. */
export async function copyTip(to: string, fleet: Fleet, watch: Watch, { pool, recent }: CurrentChain): Promise<Tip> {
  await recent.settle(watch.clientOf({ endpoint: fleet.gateway }, PATIENT_MS));
  return pool.turns.run(async () => {
    for (let attempt = 1; ; attempt++) {
      const source = furthest((await watch.probe()).filter((node) => node.role !== 'client'));
      if (!source)
        throw new DevnetError('NODE_STATE', 'No node answers, so it is not known which is furthest', [
          'start or resume a node, or stop the network',
        ]);
      await fleet.named(source.name).whileFrozen(() => copyLedger(fleet.folder.chainOf(source.name), to));
      // If a block came in between, it is not known whether the copy has it.
      const client = watch.clientOf(source, PATIENT_MS);
      const height = await client.height();
      if (height === source.height || attempt === ATTEMPTS) return { height, waiting: await pool.read(client) };
    }
  });
}
