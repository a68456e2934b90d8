import { appendFileSync, closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import { causeToJson, stackText } from '../diagnostics/causes.js';
import { isFile, statOf } from '../support/files.js';
import { thisRelease } from '../support/release.js';

/** How much of the earlier runs a start keeps. */
const KEPT_BYTES = 1_000_000;
const START_MARK = 'The supervisor starts';
const CRASH_MARK = 'The supervisor crashed';

function entry(text: string): string {
  return `${new Date().toISOString()} ${text}\n`;
}

function tailOf(path: string): Buffer {
  const size = statOf(path)?.size ?? 0;
  const tail = Buffer.alloc(Math.min(size, KEPT_BYTES));
  if (size === 0) return tail;
  const descriptor = openSync(path, 'r');
  try {
    return tail.subarray(0, readSync(descriptor, tail, 0, tail.length, size - tail.length));
  } finally {
    closeSync(descriptor);
  }
}

/** Opens the log for a new run. The earlier runs stay, since starting again is what one does after a crash. */
export function openSupervisorLog(path: string): number {
  if ((statOf(path)?.size ?? 0) > KEPT_BYTES) writeFileSync(path, tailOf(path));
  appendFileSync(path, entry(`${START_MARK}: aleo-devnet ${thisRelease()}, Node ${process.versions.node}`));
  return openSync(path, 'a');
}

/** For the supervisor's process, whose standard error is its log. */
export function logFault(what: string, error: unknown): void {
  process.stderr.write(entry(`${what}: ${stackText(causeToJson(error))}`));
}

export function logCrash(error: unknown): void {
  logFault(CRASH_MARK, error);
}

/** For a supervisor that could not say so itself. A full disk must not keep its network from being cleared up. */
export function logSuddenEnd(path: string): void {
  try {
    if (isFile(path) && !lastRunCrashed(path))
      appendFileSync(path, entry(`${CRASH_MARK} or was killed, and left its network behind`));
  } catch {
    return;
  }
}

export function lastRunCrashed(path: string): boolean {
  const tail = tailOf(path);
  return tail.lastIndexOf(`Z ${CRASH_MARK}`) > tail.lastIndexOf(`Z ${START_MARK}`);
}
