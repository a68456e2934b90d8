import { execFile } from 'node:child_process';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { RUN_ONCE_TIMEOUT_MS } from '../config/placement.js';
import { DevnetError } from '../errors.js';
import { isFile, remove, writeAtomically } from '../support/files.js';

// libfaketime is loaded into a node, and adds an offset to each reading of the wall clock.

const LIBRARY_VARIABLE = 'ALEO_DEVNET_LIBFAKETIME';
/** The path is relative to the node's working folder, so each spare has its own, and takes it along when it moves. */
const OFFSET_FILE = 'faketime';
const PROBE_SECONDS = 1_000_000;

const IS_MAC = process.platform === 'darwin';
const INSTALL = IS_MAC ? 'brew install libfaketime' : 'apt install libfaketime';

function usualPaths(): string[] {
  const multiarch = `/usr/lib/${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}-linux-gnu`;
  const prefixes = [process.env.HOMEBREW_PREFIX ?? [], '/opt/homebrew', '/home/linuxbrew/.linuxbrew', '/opt/local'];
  const folders = [multiarch, '/usr/lib64', '/usr/lib', '/usr/local/lib', ...prefixes.flat().map((at) => `${at}/lib`)];
  // A node has many threads, for which Linux has a build of its own.
  const name = IS_MAC ? 'libfaketime.1.dylib' : 'libfaketimeMT.so.1';
  return folders.flatMap((folder) => ['faketime', 'libfaketime', ''].map((inner) => join(folder, inner, name)));
}

function loading(library: string): Record<string, string> {
  const variable = IS_MAC ? 'DYLD_INSERT_LIBRARIES' : 'LD_PRELOAD';
  return {
    [variable]: [library, process.env[variable]].filter(Boolean).join(':'),
    ...(IS_MAC && { DYLD_FORCE_FLAT_NAMESPACE: '1' }),
    // Timers and files keep the real time.
    FAKETIME_DONT_FAKE_MONOTONIC: '1',
    NO_FAKE_STAT: '1',
  };
}

/** The loader passes over a library that it cannot load, so only a trial shows that it works. */
async function movesClock(library: string): Promise<boolean> {
  const options = { env: { ...loading(library), FAKETIME: `+${PROBE_SECONDS}` }, timeout: RUN_ONCE_TIMEOUT_MS };
  const answer = await promisify(execFile)(process.execPath, ['-p', 'Date.now()'], options).catch(() => undefined);
  return Number(answer?.stdout) > Date.now() + (PROBE_SECONDS / 2) * 1000;
}

const working = new Set<string>();

/** Gives the path of a libfaketime that works. `need` begins the error, as in `Moving the clock needs`. */
export async function locateFaketime(need: string): Promise<string> {
  const named = process.env[LIBRARY_VARIABLE];
  const library = named ? resolve(named) : usualPaths().find(isFile);
  const refusal = (problem: string): DevnetError =>
    new DevnetError('UNSUPPORTED', `${need} libfaketime, ${problem}`, [
      named ? `correct or unset ${LIBRARY_VARIABLE}` : `install it, for example with \`${INSTALL}\``,
      `a network reads the library's path from ${LIBRARY_VARIABLE} when it starts`,
    ]);
  if (!library) throw refusal('which is not installed');
  if (!isFile(library)) throw refusal(`and ${LIBRARY_VARIABLE} names ${library}, which is no file`);
  if (!IS_MAC && /[\s:]/.test(library)) throw refusal(`and the loader takes no space or colon, as in ${library}`);
  if (!working.has(library) && !(await movesClock(library))) throw refusal(`and ${library} moves no clock here`);
  working.add(library);
  return library;
}

/** A node that runs under the library in this folder has the new time at once. */
export function setFaketime(chainDir: string, seconds: number): Promise<void> {
  return writeAtomically(join(chainDir, OFFSET_FILE), `+${seconds}\n`);
}

/** Gives the variables with which a node follows `setFaketime`. */
export function faketimeVariables(library: string): Record<string, string | undefined> {
  // A user's own FAKETIME would come before the file.
  return { ...loading(library), FAKETIME: undefined, FAKETIME_TIMESTAMP_FILE: OFFSET_FILE, FAKETIME_NO_CACHE: '1' };
}

/** The library leaves these behind when its process is killed, or has replaced the shell that began it. */
export async function removeSharedMemory(pid: number): Promise<void> {
  await Promise.allSettled(
    [`faketime_shm_${pid}`, `sem.faketime_sem_${pid}`].map((name) => remove(`/dev/shm/${name}`)),
  );
}
