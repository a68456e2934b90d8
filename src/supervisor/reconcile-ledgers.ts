import { join } from 'node:path';
import { furthest, splitBelowQuorum } from '../health/health.js';
import type { NodeStatus } from '../health/status.js';
import { copyLedger } from '../storage/ledger-copy.js';
import { finishAll } from '../support/async.js';
import type { Network } from './network.js';
import { awaitAnswers } from './readiness.js';

/** Only a node can read its ledger. The nodes run in groups that are no quorum, so no block is made. */
async function readHeights(network: Network): Promise<NodeStatus[]> {
  const { nodes, health } = network;
  const answers: NodeStatus[] = [];
  for (const group of splitBelowQuorum(health.lastKnown()).map((all) => all.map(({ name }) => nodes.named(name)))) {
    await finishAll(group.map((node) => node.perform('start')));
    answers.push(...(await awaitAnswers(network, group)));
    await nodes.all('stop');
  }
  return answers;
}

/**
 * Gives every node the furthest ledger. Validators that crash lose the certificates of the block in the making, so
 * those without that block may wait for ever, or commit another in its place. It gives that ledger's height.
 */
export async function reconcileLedgers(network: Network): Promise<number> {
  const source = furthest(await readHeights(network));
  if (source) await spreadLedger(network, network.folder.chainOf(source.name));
  return source?.height ?? 0;
}

/** Gives every node a copy of one ledger, all at once. No node may be running. */
export async function spreadLedger({ folder, nodes }: Network, chainDir: string): Promise<void> {
  const staged = folder.newScratchPath();
  for (const { name } of nodes.ids) await copyLedger(chainDir, join(staged, name));
  await folder.replaceLedgers(staged);
}
