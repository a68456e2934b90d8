import { existsSync } from 'node:fs';
import { rmdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { DevnetError, hasCode } from '../errors.js';
import type { Control, Emit } from '../events.js';
import { stoppedStatus, type NetworkStatus } from '../health/status.js';
import { assertNotForeign, NetworkFolder, OWN_ENTRIES } from '../storage/folder.js';
import { hasCrashed, keptLogsOf } from '../storage/kept-logs.js';
import { readManifest } from '../storage/manifest.js';
import {
  discardLedgers,
  findRunning,
  findRunningLocked,
  readRunRecord,
  stopRun,
  reusedPids,
  type RunRecord,
} from '../storage/run-record.js';
import { poll } from '../support/async.js';
import { namesIn, remove } from '../support/files.js';
import { isAlive } from '../support/processes.js';
import { count } from '../support/words.js';
import { SupervisorClient } from './client.js';
import { lostError, notRunningError, releaseMismatch } from './errors.js';

const LAST_STATUS_TIMEOUT_MS = 1500;

/** Every release answers this call, so a supervisor of another one is asked too, with a warning. */
export async function statusOf(folder: NetworkFolder, { signal, emit }: Partial<Control> = {}): Promise<NetworkStatus> {
  const run = await findRunning(folder);
  if (run) {
    const mismatch = releaseMismatch(folder, run);
    try {
      const status = await new SupervisorClient(folder, run, signal).status();
      if (mismatch)
        emit?.({ type: 'warning', message: `${mismatch.message}\nTry: ${mismatch.suggestions.join('\n')}` });
      return status;
    } catch (error) {
      if (await findRunning(folder)) throw (!signal?.aborted && mismatch) || error;
    }
  }
  const manifest = await readManifest(folder);
  if (!manifest) throw notRunningError(folder);
  return stoppedStatus(folder, manifest);
}

export async function statusOfAll(storage: string, emit: Emit): Promise<NetworkStatus[]> {
  const read = (folder: NetworkFolder): Promise<NetworkStatus[] | NetworkStatus> =>
    statusOf(folder, { emit }).catch((error: unknown) => {
      if (!hasCode(error, 'STORAGE_DAMAGED', 'SUPERVISOR_LOST', 'RELEASE_MISMATCH', 'NO_NETWORK')) throw error;
      emit({ type: 'warning', message: error.message });
      return [];
    });
  return (await Promise.all(NetworkFolder.allIn(storage).map(read))).flat();
}

/** A frozen supervisor or node must not hold up the stop. */
async function warnOfPending(folder: NetworkFolder, run: RunRecord, emit: Emit): Promise<void> {
  const status = await new SupervisorClient(folder, run, AbortSignal.timeout(LAST_STATUS_TIMEOUT_MS))
    .status()
    .catch(() => undefined);
  const pending = status?.pendingTransactions;
  if (pending)
    emit({ type: 'warning', message: `The stop drops ${count(pending, 'transaction')} that had no block yet` });
}

export async function stopNetwork(folder: NetworkFolder, emit: Emit): Promise<boolean> {
  const run = readRunRecord(folder);
  if (!run) {
    // Clearing up after a killed supervisor leaves a throwaway's folder, for the sake of its logs.
    const holdsOnlyOurs = namesIn(folder.storage).join() === basename(folder.store);
    if (keptLogsOf(folder) && holdsOnlyOurs && hasCrashed(folder)) await remove(folder.storage);
    return false;
  }
  if (isAlive(run.supervisor)) await warnOfPending(folder, run, emit);
  for (const pid of reusedPids(run)) {
    emit({
      type: 'notice',
      message: `A stale record names pid ${pid}, which is another program's now, and is left alone`,
    });
  }
  await stopRun(folder, run, { emit });
  return true;
}

export async function awaitStop(
  folder: NetworkFolder,
  owned: RunRecord | undefined,
  { signal }: Control,
): Promise<void> {
  const run = owned ?? readRunRecord(folder);
  if (!run) return;
  await poll(() => !isAlive(run.supervisor), { intervalMs: 200, signal });
  if (readRunRecord(folder)?.controlDir !== run.controlDir && !hasCrashed(folder)) return;
  // The error comes first, since it keeps the logs that stopping a throwaway removes.
  const error = lostError(folder);
  await stopRun(folder, run);
  throw error;
}

/** Removes a stopped network: only what we made, and the store too if that was the last of it. */
export async function cleanNetwork(folder: NetworkFolder, emit: Emit): Promise<boolean> {
  if (!existsSync(folder.path)) return false;
  assertNotForeign(folder);
  await folder.locked(async () => {
    if (await findRunningLocked(folder)) {
      throw new DevnetError('NETWORK_RUNNING', `The network "${folder.name}" is running`, [
        `run \`aleo-devnet stop${folder.flags}\` first`,
      ]);
    }
    await discardLedgers(folder, emit);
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
