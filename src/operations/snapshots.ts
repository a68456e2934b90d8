import { ENGINE_BY_KIND } from '../engines/engines.js';
import type { Control } from '../events.js';
import { readManifest } from '../storage/manifest.js';
import { findRunning, stopRun, type RunRecord } from '../storage/run-record.js';
import { assertSharesFolder } from '../storage/shared-folder.js';
import { SnapshotStore, type SnapshotInfo } from '../snapshots/store.js';
import type { CallOptions } from '../connection/context.js';
import { controlFor, type Handle } from '../connection/connection.js';

async function storeOf(handle: Handle): Promise<SnapshotStore> {
  return new SnapshotStore(handle.folder, (await handle.context()).surroundings.cwd);
}

/** Only its node can read a ledger. So validators that crashed are started, which finds the furthest, for the length of a save. */
async function levelledAfterCrash(handle: Handle, { emit, signal }: Control): Promise<RunRecord | undefined> {
  const stored = (await findRunning(handle.folder)) ? undefined : await readManifest(handle.folder);
  if (!stored || stored.inOrder || ENGINE_BY_KIND[stored.engine].mines) return undefined;
  assertSharesFolder(stored.runtime, 'Snapshots');
  const context = await handle.context();
  const asItIs = { ...context, surroundings: { ...context.surroundings, file: undefined } };
  const { startNetwork } = await import('../start/start.js');
  const { supervisor, from } = await startNetwork(asItIs, { warmBuilder: false, signal, onProgress: emit });
  return from === 'running' ? undefined : supervisor.record;
}

export async function save(
  handle: Handle,
  name: string,
  options: CallOptions & { force?: boolean } = {},
): Promise<SnapshotInfo> {
  const control = controlFor(handle, options);
  const run = await levelledAfterCrash(handle, control);
  try {
    return await (await storeOf(handle)).save(name, options.force ?? false, control);
  } finally {
    if (run) await stopRun(handle.folder, run);
  }
}

export async function restore(handle: Handle, name: string, options: CallOptions = {}): Promise<SnapshotInfo> {
  return (await storeOf(handle)).restore(name, controlFor(handle, options));
}

export async function list(handle: Handle, options: CallOptions = {}): Promise<SnapshotInfo[]> {
  return (await storeOf(handle)).list(controlFor(handle, options));
}

export async function remove(handle: Handle, name: string, options: CallOptions = {}): Promise<void> {
  controlFor(handle, options);
  return (await storeOf(handle)).delete(name);
}
