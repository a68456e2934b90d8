import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { furthest, withoutQuorum } from '../health/health.js';
import type { NodeStatus } from '../health/status.js';
import { copyLedger } from '../storage/ledger-copy.js';
import { finishAll } from '../support/async.js';
import { isFile, namesIn } from '../support/files.js';
import type { Fleet } from './fleet.js';
import type { Readiness } from './readiness.js';
import type { Watch } from './watch.js';

/** Only a node can read its ledger. They run in parts that are no quorum, so no block is made. */
async function openInParts(fleet: Fleet, readiness: Readiness, watch: Watch): Promise<NodeStatus[]> {
  const opened: NodeStatus[] = [];
  for (const part of withoutQuorum(watch.known()).map((all) => all.map(({ name }) => fleet.named(name)))) {
    await finishAll(part.map((node) => node.perform('start')));
    opened.push(...(await readiness.answersOf(part.map(({ id }) => id.name))));
    await fleet.all('stop');
  }
  return opened;
}

/**
 * Gives every node the furthest ledger. Validators that crash lose the certificates of the block in the making, so
 * those without that block may wait for ever, or commit another in its place.
 */
export async function reconcileLedgers(fleet: Fleet, readiness: Readiness, watch: Watch): Promise<void> {
  const { folder } = fleet;
  const source = furthest(await openInParts(fleet, readiness, watch));
  if (!source) return;
  const staged = folder.newScratchPath();
  for (const { id } of fleet.nodes) await copyLedger(folder.chainOf(source.name), join(staged, id.name));
  // An interrupted deploy has left its note there.
  for (const name of namesIn(folder.chain).filter((each) => isFile(join(folder.chain, each))))
    await copyFile(join(folder.chain, name), join(staged, name));
  await folder.replaceChain(staged);
}
