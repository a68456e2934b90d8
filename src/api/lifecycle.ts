import { existsSync } from 'node:fs';
import { rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import { DevnetError, hasCode } from '../errors.js';
import type { Emit } from '../events.js';
import { assertNotForeign, NetworkFolder, noNetworkError, OWN_ENTRIES } from '../network/folder.js';
import { readManifest } from '../network/manifest.js';
import { findRunningLocked, readRunRecord, stopRun, strangersIn } from '../network/run-record.js';
import { restingStatus, type NetworkStatus } from '../network/status.js';
import { SupervisorClient } from '../network/supervisor/client.js';
import { namesIn, remove } from '../support/files.js';

export async function statusOf(folder: NetworkFolder, signal?: AbortSignal): Promise<NetworkStatus> {
  const supervisor = await SupervisorClient.find(folder);
  if (supervisor) {
    try {
      return await supervisor.call('status', null, signal);
    } catch (error) {
      if (await SupervisorClient.find(folder)) throw error;
    }
  }
  const manifest = await readManifest(folder);
  if (!manifest) throw noNetworkError(folder);
  return restingStatus(folder, manifest);
}

export async function statusOfAll(storage: string, emit: Emit): Promise<NetworkStatus[]> {
  const read = (folder: NetworkFolder): Promise<NetworkStatus[] | NetworkStatus> =>
    statusOf(folder).catch((error: unknown) => {
      if (!hasCode(error, 'STORAGE_DAMAGED', 'SUPERVISOR_LOST', 'NO_NETWORK')) throw error;
      emit({ type: 'warning', message: error.message });
      return [];
    });
  return (await Promise.all(NetworkFolder.allIn(storage).map(read))).flat();
}

export async function stopNetwork(folder: NetworkFolder, emit: Emit): Promise<boolean> {
  const run = readRunRecord(folder);
  if (!run) return false;
  for (const pid of strangersIn(run)) {
    emit({
      type: 'notice',
      message: `A stale record names pid ${pid}, which is another program's now, and is left alone`,
    });
  }
  await stopRun(folder, run);
  return true;
}

/** Removes a stopped network: only what we made, and the store too if that was the last of it. */
export async function cleanNetwork(folder: NetworkFolder): Promise<boolean> {
  if (!existsSync(folder.path)) return false;
  assertNotForeign(folder);
  await folder.locked(async () => {
    if (await findRunningLocked(folder)) {
      throw new DevnetError('NETWORK_RUNNING', `The network "${folder.name}" is running`, [
        `run \`aleo-devnet stop${folder.flags}\` first`,
      ]);
    }
    for (const name of namesIn(folder.path).filter((each) => OWN_ENTRIES.test(each)))
      await remove(join(folder.path, name));
    await rmdir(folder.path).catch(() => undefined);
  });
  await rmdir(folder.snapshots).catch(() => undefined);
  if (namesIn(folder.store).join() === '.gitignore') {
    await remove(join(folder.store, '.gitignore'));
    await rmdir(folder.store).catch(() => undefined);
  }
  return true;
}
