import { join } from 'node:path';
import type { RuntimeKind } from '../config/options.js';
import { locateFaketime } from '../engines/faketime.js';
import { CLOCK_FILE, ledgerIn } from '../engines/ledger.js';
import { DevnetError } from '../errors.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { isFile, readDisposableJson, remove, shownPath, writeJson } from '../support/files.js';

/** `clock.json` lies in the ledger's folder of a chain whose clock has been moved. */
interface StoredClock {
  format: number;
  /** The chain's time is this many seconds ahead of the real one. */
  offset: number;
}

const CLOCK_FORMAT = 1;

const fileIn = (chainDir: string): string => join(ledgerIn(chainDir), CLOCK_FILE);

/** Gives 0 for a clock that was never moved. A file that cannot be read is an error, since time would run backward. */
export function readClockOffset(chainDir: string): number {
  const file = fileIn(chainDir);
  if (!isFile(file)) return 0;
  const { format = 0, offset = 0 } = readDisposableJson<Partial<StoredClock> | null>(file) ?? {};
  if (format === CLOCK_FORMAT && Number.isSafeInteger(offset) && offset > 0) return offset;
  const isNewer = format > CLOCK_FORMAT;
  throw new DevnetError('STORAGE_DAMAGED', `${shownPath(file)} is ${isNewer ? 'of a newer release' : 'damaged'}`, [
    isNewer ? 'update aleo-devnet' : 'restore a snapshot, or discard the chain with --clear-storage',
  ]);
}

export function writeClockOffset(chainDir: string, offset: number): Promise<void> {
  const file = fileIn(chainDir);
  return offset === 0 ? remove(file) : writeJson(file, { format: CLOCK_FORMAT, offset } satisfies StoredClock);
}

/** Gives the library with which this runtime moves a clock. `need` begins the error, as in `Moving the clock needs`. */
export async function clockLibraryFor(runtime: RuntimeKind, need: string): Promise<string> {
  if (RUNTIME_BY_KIND[runtime].canLoadLibraries) return locateFaketime(need);
  throw new DevnetError('UNSUPPORTED', `${need} libfaketime, which the ${runtime} runtime cannot load into a node`, [
    'use --runtime process',
  ]);
}

export const MOVED_CLOCK_NEEDS = "This chain's clock has been moved, so it needs";

/** Refuses a snapshot with a moved clock where it could not run, before it replaces any chain. */
export async function assertClockCanRun(header: { checksums: object }, runtime: RuntimeKind): Promise<void> {
  if (CLOCK_FILE in header.checksums) await clockLibraryFor(runtime, MOVED_CLOCK_NEEDS);
}
