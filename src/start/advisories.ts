import { startOfVersion, versionAt } from '../config/heights.js';
import type { Settings } from '../config/options.js';
import { NEWEST_VERSION } from '../config/versions.js';
import { ABORTING_VERSION, ABORTING_WARNING } from '../deploy/limits.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import type { StartPlan } from './plan.js';

/** What the user should know of a network before it starts. */
export function* advisories({ manifest, goalHeight }: StartPlan, { host }: Settings): Generator<string> {
  const engine = ENGINE_BY_KIND[manifest.engine];
  const readyVersion = versionAt(manifest.consensusHeights, goalHeight);
  const firstHeight = engine.firstHeight(manifest.consensusHeights.length);
  const firstVersion = versionAt(manifest.consensusHeights, firstHeight);

  if (host && !/^(127\.|::1$)/.test(host))
    yield `REST listens on ${host}. Anyone who reaches it can spend the development accounts' credits, and shut the devnode down`;
  const { advisory } = RUNTIME_BY_KIND[manifest.runtime];
  if (advisory) yield advisory;
  if (firstVersion > readyVersion)
    yield `The devnode always opens at block ${firstHeight}, where V${firstVersion} is active already; plan forks after that block`;
  if (startOfVersion(manifest.consensusHeights, NEWEST_VERSION + 1) !== undefined)
    yield `The transaction builder knows V${NEWEST_VERSION} at most. Once the chain is past that, it may refuse our transactions`;
  if (!engine.mines && readyVersion === ABORTING_VERSION) yield ABORTING_WARNING;
  yield* engine.advisories?.(manifest) ?? [];
}
