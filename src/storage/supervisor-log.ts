import { appendFileSync, openSync, writeFileSync } from 'node:fs';
import { causeToJson, stackText } from '../diagnostics/causes.js';
import { isFile, statOf } from '../support/files.js';
import { thisRelease } from '../support/release.js';
import { tryToLog } from './log-file.js';
import { readTail } from './log-reader.js';

/** A start keeps this much of the earlier runs' log. */
const KEPT_BYTES = 1_000_000;
const START_MARK = 'The supervisor starts';
const CRASH_MARK = 'The supervisor crashed';

function entry(text: string): string {
  return `${new Date().toISOString()} ${text}\n`;
}

/** Opens the log for a new run. The earlier runs stay, since starting again is what one does after a crash. */
export function openSupervisorLog(path: string): number {
  if ((statOf(path)?.size ?? 0) > KEPT_BYTES) writeFileSync(path, readTail(path, KEPT_BYTES));
  appendFileSync(path, entry(`${START_MARK}: aleo-devnet ${thisRelease()}, Node ${process.versions.node}`));
  return openSync(path, 'a');
}

/** Only the supervisor's process may call this, since its standard error is the log. */
export function logNote(text: string): void {
  process.stderr.write(entry(text));
}

export function logFault(what: string, error: unknown): void {
  logNote(`${what}: ${stackText(causeToJson(error))}`);
}

export function logCrash(error: unknown): void {
  logFault(CRASH_MARK, error);
}

/** Logs the crash of a supervisor that could not do so itself. A full disk must not stop the clean-up after it. */
export function logSuddenEnd(path: string): void {
  tryToLog(() => {
    if (isFile(path) && !lastRunCrashed(path))
      appendFileSync(path, entry(`${CRASH_MARK} or was killed, and left its network behind`));
  });
}

export function lastRunCrashed(path: string): boolean {
  const tail = readTail(path, KEPT_BYTES);
  return tail.lastIndexOf(`Z ${CRASH_MARK}`) > tail.lastIndexOf(`Z ${START_MARK}`);
}
