import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DevnetError, systemCode } from '../errors.js';
import { poll } from './async.js';
import { isAlive, recordOf } from './processes.js';

// The lock packages on npm install signal handlers in the caller's process, and wait out a timer after a SIGKILL.
// Here a lock is a folder with one file that names its holder. A rename succeeds only onto a missing or empty folder,
// and a dead holder's file is removed by its unique name, so two takers cannot both win.

interface LockOptions {
  timeoutMs: number;
  signal?: AbortSignal;
  onWait?: () => void;
}

function removeDeadHolders(path: string): void {
  for (const holder of readdirSync(path)) {
    const [pid, startTime = ''] = holder.split('_');
    if (!isAlive({ pid: Number(pid), startTime })) rmSync(join(path, holder), { force: true });
  }
}

function tryToTake(path: string, holder: string): boolean {
  const offer = `${path}.${holder}`;
  try {
    mkdirSync(offer, { recursive: true });
    writeFileSync(join(offer, holder), '');
    mkdirSync(path, { recursive: true });
    removeDeadHolders(path);
    renameSync(offer, path);
    return true;
  } catch (error) {
    rmSync(offer, { recursive: true, force: true });
    if (['ENOTEMPTY', 'EEXIST', 'ENOENT'].includes(systemCode(error) ?? '')) return false;
    throw error;
  }
}

function unlock(path: string, holder: string): void {
  rmSync(join(path, holder), { force: true });
  try {
    rmdirSync(path);
  } catch {
    // The next holder has taken the folder already.
  }
}

export async function withLock<T>(path: string, options: LockOptions, work: () => Promise<T>): Promise<T> {
  const holder = `${process.pid}_${recordOf(process.pid).startTime}_${randomUUID()}`;
  if (!tryToTake(path, holder)) {
    options.onWait?.();
    if (!(await poll(() => tryToTake(path, holder), { intervalMs: 50, ...options }))) {
      throw new DevnetError('BUSY', `Another aleo-devnet command still holds ${path}`, ['wait for it, or end it']);
    }
  }
  try {
    return await work();
  } finally {
    unlock(path, holder);
  }
}
