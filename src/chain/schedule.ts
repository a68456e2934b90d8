import { NEVER, PINNED_VERSION_COUNT, versionAt } from '../config/heights.js';
import type { NetworkName } from '../config/options.js';
import { PUBLIC_HEIGHTS } from '../config/public-heights.js';
import { resolveHeights } from '../config/resolve-heights.js';
import { hasCode } from '../errors.js';
import type { ChainClient } from './client.js';

/** How snarkOS and Leo are told the heights of a private chain. */
export const HEIGHTS_VARIABLE = 'CONSENSUS_VERSION_HEIGHTS';

export interface Schedule {
  heights: number[];
  /** What was taken for granted, where the endpoint does not tell its version. */
  assumption?: string;
}

function unlessUnserved<T>(answer: Promise<T>): Promise<T | undefined> {
  return answer.catch((error: unknown) => {
    if (hasCode(error, 'REQUEST_FAILED')) return undefined;
    throw error;
  });
}

function scheduleByHeight(height: number, network: NetworkName, declared: string | undefined): Schedule {
  const published = PUBLIC_HEIGHTS[network];
  const assuming = (heights: number[], source: string, doubt = ''): Schedule => ({
    heights: heights.filter((start) => start < NEVER),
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
  const heights = await unlessUnserved(client.consensusHeights());
  if (heights) return { heights: heights.filter((height) => height < NEVER) };
  const version = await unlessUnserved(client.consensusVersion());
  if (typeof version === 'number') return { heights: Array.from({ length: version }, (_, index) => index) };
  return scheduleByHeight(await client.height(), network, declared);
}
