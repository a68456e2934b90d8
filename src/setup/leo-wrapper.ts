import { execFile } from 'node:child_process';
import { delimiter, join, resolve } from 'node:path';
import { fitHeights, PINNED_VERSION_COUNT } from '../config/heights.js';
import { RUN_ONCE_TIMEOUT_MS } from '../config/placement.js';
import { usingCache } from '../config/surroundings.js';
import { ok, warning, type CheckResult } from '../support/checkup.js';
import { digestOf, isFile, isInside, writeAtomically } from '../support/files.js';
import { findOnPath } from '../support/processes.js';
import { quoteForShell } from '../support/words.js';

// Leo and the SDK read the same variable, and each wants exactly as many heights as it has consensus versions.
// The variable has the SDK's number, and a wrapper at the front of the PATH gives Leo its own.

/** Leo refuses the one height first, and says how many it wants. Should it not, no devnet starts with these. */
const ASK_FOR_COUNT = [
  ...['-q', 'devnet', '--consensus-heights', '0', '--snarkos-features', 'test_network'],
  ...['--num-validators', '0', '--snarkos', '/dev/null/none'],
];

const wrappersIn = (cacheDir: string): string => join(cacheDir, 'leo');

function pathWithoutWrappers(cacheDir: string): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.filter((folder) => !folder.startsWith('/') || !isInside(wrappersIn(cacheDir), folder)).join(delimiter);
}

function ask(leo: string, args: string[], answer: RegExp): Promise<string | undefined> {
  return new Promise((settle) => {
    const limits = { timeout: RUN_ONCE_TIMEOUT_MS, killSignal: 'SIGKILL' } as const;
    execFile(leo, args, limits, (_error, stdout, stderr) => settle(answer.exec(stdout + stderr)?.[1])).stdin?.end();
  });
}

async function countVersions(leo: string): Promise<number | undefined> {
  return Number(await ask(leo, ASK_FOR_COUNT, /expected exactly (\d{1,3}) consensus heights/)) || undefined;
}

/** A PATH on which `leo` gets a chain's heights while the variable holds `exported`. Undefined if this one will do. */
export async function pathForLeo(heights: number[], exported: string, cacheDir: string): Promise<string | undefined> {
  const path = pathWithoutWrappers(cacheDir);
  const leo = findOnPath('leo', path);
  const count = leo && (await countVersions(leo));
  const fitted = count ? fitHeights(heights, count).join(',') : exported;
  if (!leo || fitted === exported) return undefined;

  const script = [
    '#!/bin/sh',
    `[ "$CONSENSUS_VERSION_HEIGHTS" = ${exported} ] && CONSENSUS_VERSION_HEIGHTS=${fitted}`,
    `exec ${quoteForShell(resolve(leo))} "$@"\n`,
  ].join('\n');
  const folder = join(wrappersIn(cacheDir), digestOf(script));
  if (!isFile(join(folder, 'leo')))
    await usingCache(cacheDir, () => writeAtomically(join(folder, 'leo'), script, 0o755));
  return folder + delimiter + path;
}

export async function checkLeo(cacheDir: string): Promise<CheckResult> {
  const leo = findOnPath('leo', pathWithoutWrappers(cacheDir));
  if (!leo)
    return warning(
      'not installed; it is needed only to build projects whose bytecode is stale or missing',
      'install leo',
    );
  const [version = 'an unknown version', count] = await Promise.all([
    ask(leo, ['--version'], /(\d+\.\d+\.\d+\S*)/),
    countVersions(leo),
  ]);
  const update = 'install Leo 4.4.2 or later';
  if (!count)
    return warning(`${leo} (${version}) does not say how many consensus heights it takes, and may refuse ours`, update);
  const detail = `${version}, ${count} consensus versions, ${leo}`;
  if (count < PINNED_VERSION_COUNT)
    return warning(
      `${detail}; our chains have ${PINNED_VERSION_COUNT}`,
      `${update}, or start with --consensus-version ${count}`,
    );
  return ok(count === PINNED_VERSION_COUNT ? detail : `${detail}; \`run\` and \`env\` fit the heights to it`);
}
