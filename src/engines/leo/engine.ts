import { NEWEST_VERSION } from '../../config/versions.js';
import { devnode } from '../devnode/engine.js';
import type { Engine } from '../engine.js';
import { countLeoVersions } from '../leo-binary.js';
import { assertNewEnough, listLeo, locateLeo } from './locate.js';

/** The devnode inside the user's Leo. It has the flags and the routes of ours, and the rules of its own release. */
export const leo: Engine = {
  ...devnode,
  kind: 'leo',
  binaryName: 'leo',
  description: "Leo's devnode is a single process",
  usualVersion: NEWEST_VERSION,
  mayBeShim: true,
  locate: async (_choice, cacheDir) => locateLeo(cacheDir),
  assertChosen: (_choice, version) => assertNewEnough(version),
  countVersions: (executable, _banner, scratchDir) =>
    countLeoVersions((args) => executable.run(scratchDir, () => ({ args, env: {} }))),
  list: listLeo,
  invocation(...parameters) {
    const { args, env } = devnode.invocation(...parameters);
    // Unless it is quiet, Leo looks for updates, and prints the nearest `.env` with its keys.
    return { args: ['-q', 'devnode', ...args], env };
  },
};
