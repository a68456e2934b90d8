import * as z from 'zod';
import { option } from '../config/options-schema.js';
import type { Connection } from '../connection/connection.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import { SnapshotStore } from '../snapshots/store.js';
import { readManifest } from '../storage/manifest.js';
import { findRunning, stopRun, type RunRecord } from '../storage/run-record.js';
import { assertSharesFolder } from '../storage/shared-folder.js';
import { operation } from './operation.js';

async function storeOf(network: Connection): Promise<SnapshotStore> {
  return new SnapshotStore(network.folder, (await network.context()).surroundings.cwd);
}

/** Only its node can read a ledger. So validators that crashed are started for the save, to find the furthest one. */
async function startIfCrashed(network: Connection): Promise<RunRecord | undefined> {
  const stored = (await findRunning(network.folder)) ? undefined : await readManifest(network.folder);
  if (!stored || stored.inOrder || ENGINE_BY_KIND[stored.engine].mines) return undefined;
  assertSharesFolder(stored.runtime, 'Snapshots');
  const context = await network.context();
  const asItIs = { ...context, surroundings: { ...context.surroundings, file: undefined } };
  const { startNetwork } = await import('../start/start.js');
  const { signal, emit } = network.control;
  const { supervisor, from } = await startNetwork(asItIs, { warmBuilder: false, signal, onProgress: emit });
  return from === 'running' ? undefined : supervisor.record;
}

export const save = operation(
  { force: option(z.boolean(), 'Replace a snapshot of that name') },
  async (network, { force = false }: { force?: boolean }, name: string) => {
    const run = await startIfCrashed(network);
    try {
      return await (await storeOf(network)).save(name, force, network.control);
    } finally {
      if (run) await stopRun(network.folder, run);
    }
  },
);

export const restore = operation({}, async (network, _, name: string) =>
  (await storeOf(network)).restore(name, network.control),
);

export const list = operation({}, async (network) => (await storeOf(network)).list(network.control));

export const remove = operation({}, async (network, _, name: string) => (await storeOf(network)).delete(name));
