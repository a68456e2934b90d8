import { delimiter, join, resolve } from 'node:path';
import { fitHeights, PINNED_VERSION_COUNT } from '../config/heights.js';
import { usingCache } from '../config/surroundings.js';
import {
  countLeoVersions,
  findLeo,
  outputOf,
  pathWithoutWrappers,
  versionOfLeo,
  wrappersIn,
} from '../engines/leo-binary.js';
import { ok, warning, type CheckResult } from '../support/checkup.js';
import { digestOf, isFile, writeAtomically } from '../support/files.js';
import { quoteForShell } from '../support/words.js';

// Leo and the SDK read the same variable, and each wants exactly as many heights as it has consensus versions.
// The variable has the SDK's number, and a wrapper at the front of the PATH gives Leo its own.

const countVersions = (leo: string): Promise<number | undefined> => countLeoVersions((args) => outputOf(leo, args));

/** A PATH on which `leo` gets a chain's heights while the variable holds `exported`. Undefined if this one will do. */
export async function pathForLeo(heights: number[], exported: string, cacheDir: string): Promise<string | undefined> {
  const path = pathWithoutWrappers(cacheDir);
  const leo = findLeo(cacheDir);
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
  const leo = findLeo(cacheDir);
  if (!leo)
    return warning(
      'not installed; it is needed only for --engine leo, and to build projects whose bytecode is stale or missing',
      'install leo',
    );
  const [version = 'an unknown version', count] = await Promise.all([versionOfLeo(leo), countVersions(leo)]);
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
