import { execFile } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { RUN_ONCE_TIMEOUT_MS } from '../config/placement.js';
import { isInside } from '../support/files.js';
import { findOnPath } from '../support/processes.js';

// The user's Leo is both an engine and a tool that `run` and `env` prepare, and both must find and question it.

/** Leo refuses the one height first, and says how many it wants. Should it not, no devnet starts with these. */
const ASK_FOR_COUNT = [
  ...['-q', 'devnet', '--consensus-heights', '0', '--snarkos-features', 'test_network'],
  ...['--num-validators', '0', '--snarkos', '/dev/null/none'],
];

/** Our wrappers for Leo are in this folder. */
export const wrappersIn = (cacheDir: string): string => join(cacheDir, 'leo');

export function pathWithoutWrappers(cacheDir: string): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.filter((folder) => !folder.startsWith('/') || !isInside(wrappersIn(cacheDir), folder)).join(delimiter);
}

export function findLeo(cacheDir: string): string | undefined {
  return findOnPath('leo', pathWithoutWrappers(cacheDir));
}

/** Gives all that Leo prints, whether or not it fails. */
export function outputOf(leo: string, args: string[]): Promise<string> {
  return new Promise((settle) => {
    const limits = { timeout: RUN_ONCE_TIMEOUT_MS, killSignal: 'SIGKILL' } as const;
    execFile(leo, args, limits, (_error, stdout, stderr) => settle(stdout + stderr)).stdin?.end();
  });
}

export async function versionOfLeo(leo: string): Promise<string | undefined> {
  return /\d+\.\d+\.\d+\S*/.exec(await outputOf(leo, ['--version']))?.[0];
}

export async function countLeoVersions(run: (args: string[]) => Promise<string>): Promise<number | undefined> {
  return Number(/expected exactly (\d{1,3}) consensus heights/.exec(await run(ASK_FOR_COUNT))?.[1]) || undefined;
}
