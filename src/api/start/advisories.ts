import { versionAt } from '../../config/heights.js';
import type { Settings } from '../../config/settings.js';
import { ABORTING_VERSION, ABORTING_WARNING } from '../../deploy/limits.js';
import { ENGINE_BY_KIND } from '../../engines/engines.js';
import { SNARKOS_VERSION } from '../../engines/snarkos/engine.js';
import { shippedGenesis } from '../../engines/snarkos/genesis.js';
import type { Blueprint } from './blueprint.js';

/** What the user should know of a network before it starts. */
export function* advisories({ manifest, goalHeight }: Blueprint, { host }: Settings): Generator<string> {
  const { engine, network, validators, consensusHeights, engineVersion } = manifest;
  const readyVersion = versionAt(consensusHeights, goalHeight);
  const { opensAt } = ENGINE_BY_KIND[engine];
  const openingVersion = versionAt(consensusHeights, opensAt);

  if (host && !/^(127\.|::1$)/.test(host))
    yield `REST listens on ${host}. Anyone who reaches it can spend the development accounts' credits, and shut the devnode down`;
  if (openingVersion > readyVersion)
    yield `The devnode always opens at block ${opensAt}, where V${openingVersion} is active already; plan forks after that block`;
  if (engine !== 'snarkos') return;
  if (readyVersion === ABORTING_VERSION) yield ABORTING_WARNING;
  if (!shippedGenesis(network, validators)) {
    yield `No genesis block is shipped for ${validators} validators (only for 4 to 10), so snarkOS makes its own. That downloads proving keys, and takes minutes`;
  } else if (engineVersion !== SNARKOS_VERSION) {
    yield `The shipped genesis blocks are for snarkOS ${SNARKOS_VERSION}. ${engineVersion} may make its own, which downloads proving keys and takes minutes`;
  }
}
