import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { DevnetError } from '../errors.js';
import type { Emit } from '../events.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { readDisposableJson, remove, writeJson } from '../support/files.js';
import { endProcess, isAlive, recordOf, type ProcessRecord } from '../support/processes.js';
import { isSameFile } from '../support/same-file.js';
import type { NetworkFolder } from './folder.js';
import { logSuddenEnd } from './supervisor-log.js';

export const CONTROL_PREFIX = 'aleo-devnet-control-';
const SUPERVISOR_GRACE_MS = 30_000;
export const NODE_GRACE_MS = 5000;

/** `run.json`: everything that a running network has outside its folder. */
export interface RunRecord {
  format: 1;
  /** A copy of a running network's folder must not pass for that network. */
  folder: string;
  supervisor: ProcessRecord;
  /** The supervisor runs this release, installed at this path. The earliest releases did not record it. */
  release?: { id: string; path: string };
  /** A throwaway network's storage folder is removed when it stops. */
  throwaway: boolean;
  /** Sockets go into this private folder, since they need a short path. */
  controlDir: string;
  processes: ProcessRecord[];
  dockerHost?: string;
  /** The network's containers carry this label. Earlier releases left it out. */
  owner?: string;
}

export function readRunRecord(folder: NetworkFolder): RunRecord | undefined {
  const record = readDisposableJson<RunRecord>(folder.runRecord);
  const isCopy = record !== undefined && !isSameFile(record.folder, folder.path) && existsSync(record.folder);
  return isCopy ? undefined : record;
}

export function writeRunRecord(folder: NetworkFolder, record: RunRecord): Promise<void> {
  return writeJson(folder.runRecord, record);
}

export function socketOf(record: RunRecord): string {
  return join(record.controlDir, 'supervisor.sock');
}

/** Removes the ledgers that are kept outside the folder. One that must stay is a warning, or without `emit` an error. */
export async function discardLedgers(folder: NetworkFolder, emit?: Emit): Promise<void> {
  for (const runtime of Object.values(RUNTIME_BY_KIND)) {
    for (const message of (await runtime.discard?.(folder.path)) ?? []) {
      if (!emit) throw new DevnetError('DOCKER_UNAVAILABLE', message, [`run \`aleo-devnet stop${folder.flags}\``]);
      emit({ type: 'warning', message });
    }
  }
}

/** Ends all that a record names. The record goes last, so that an interrupted clean-up is done again. */
export async function cleanUp(folder: NetworkFolder, record: RunRecord, emit?: Emit): Promise<void> {
  await Promise.all(record.processes.map((each) => endProcess(each, NODE_GRACE_MS)));
  for (const runtime of Object.values(RUNTIME_BY_KIND)) await runtime.cleanUp?.(record);
  if (record.throwaway && record.folder === folder.path) await discardLedgers(folder, emit);
  if (basename(record.controlDir).startsWith(CONTROL_PREFIX)) await remove(record.controlDir);
  await folder.removeUnfinishedWrites();
  await remove(folder.scratch);
  await remove(folder.metricsTargets);
  await remove(folder.runRecord);
}

/**
 * Stops one run of a network, or clears up after it if it crashed. A later run in the same folder is left alone;
 * if there is none, `afterwards` is done before any can begin.
 */
export async function stopRun(
  folder: NetworkFolder,
  run: RunRecord,
  { afterwards, emit = () => undefined }: { afterwards?: () => Promise<void>; emit?: Emit } = {},
): Promise<void> {
  const wasAlive = isAlive(run.supervisor);
  await endProcess(run.supervisor, SUPERVISOR_GRACE_MS);
  // A record that was copied out of a throwaway must not cost the user the folder that it is in now.
  if (run.throwaway && run.folder === folder.path) {
    const left = readRunRecord(folder);
    if (left) await cleanUp(folder, left, emit);
    await remove(folder.storage);
  } else if (existsSync(folder.path)) {
    await folder.locked(async () => (await findRunningLocked(folder, wasAlive)) ?? afterwards?.());
  }
}

/** Lists the recorded pids that other programs have by now. */
export function reusedPids({ supervisor, processes }: RunRecord): number[] {
  const isReused = (record: ProcessRecord): boolean => !isAlive(record) && isAlive(recordOf(record.pid));
  return [...new Set([supervisor, ...processes].filter(isReused).map((record) => record.pid))];
}

/** Gives the record of a network that runs. Leftovers of one that crashed are ended on the way. */
export async function findRunning(folder: NetworkFolder): Promise<RunRecord | undefined> {
  const record = readRunRecord(folder);
  if (!record || isAlive(record.supervisor)) return record;
  return folder.locked(() => findRunningLocked(folder));
}

/** A supervisor that is stopped while it loads leaves its record too, and has not crashed. */
export async function findRunningLocked(folder: NetworkFolder, wasStopped = false): Promise<RunRecord | undefined> {
  const record = readRunRecord(folder);
  if (!record || isAlive(record.supervisor)) return record;
  if (!wasStopped) logSuddenEnd(folder.supervisorLog);
  await cleanUp(folder, record);
  return undefined;
}
