import { PINNED_VERSION_COUNT, reachedHeights, versionAt } from '../config/heights.js';
import type { NetworkName } from '../config/options.js';
import { resolveHeights } from '../config/resolve-heights.js';
import { publicHeights } from '../config/versions.js';
import { ignoring } from '../errors.js';
import type { ChainClient } from './client.js';

/** snarkOS and Leo read the heights of a private chain from this environment variable. */
export const HEIGHTS_VARIABLE = 'CONSENSUS_VERSION_HEIGHTS';

interface Schedule {
  heights: number[];
  /** Says what was assumed, if the endpoint does not tell its version. */
  assumption?: string;
}

function scheduleByHeight(height: number, network: NetworkName, declared: string | undefined): Schedule {
  const published = publicHeights(network);
  const assuming = (heights: number[], source: string, doubt = ''): Schedule => ({
    heights: reachedHeights(heights),
    assumption: `The endpoint does not tell its consensus version. By ${source}, block ${height} is at V${versionAt(heights, height)}${doubt}`,
  });
  const version = versionAt(published, height);
  if (version > 1) {
    // The public networks have passed every height in the table.
    const doubt = `. The public ${network} is further on, so this node lags, or its chain is a private one`;
    return assuming(published, `the heights of ${network}`, version < published.length ? doubt : '');
  }
  const versionCount = Math.max(PINNED_VERSION_COUNT, declared?.split(',').length ?? 0);
  const { heights } = resolveHeights({ consensusHeights: declared }, versionCount);
  if (declared) return assuming(heights, HEIGHTS_VARIABLE);
  const doubt = `. That block is too early for the public ${network}; if this chain has other heights, put them in ${HEIGHTS_VARIABLE}`;
  return assuming(heights, "a devnet's usual heights", doubt);
}

/**
 * The consensus heights of someone else's chain. Only snarkOS tells them; a devnode tells the version that it is at,
 * and a public API neither. `declared` is the user's own list, for a private chain.
 */
export async function scheduleAt(client: ChainClient, network: NetworkName, declared?: string): Promise<Schedule> {
  const heights = await client.consensusHeights().catch(ignoring('REQUEST_FAILED'));
  if (heights) return { heights: reachedHeights(heights) };
  const version = await client.consensusVersion().catch(ignoring('REQUEST_FAILED'));
  if (typeof version === 'number') return { heights: Array.from({ length: version }, (_, index) => index) };
  return scheduleByHeight(await client.height(), network, declared);
}
