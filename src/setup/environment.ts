import { developmentSigner } from '../config/accounts.js';
import { fitHeights, PINNED_VERSION_COUNT } from '../config/heights.js';
import { readSurroundings } from '../config/surroundings.js';
import type { NetworkStatus } from '../health/status.js';

/** All that Leo and the SDK need. */
export type ChainEnvironment = Record<
  'ENDPOINT' | 'NETWORK' | 'PRIVATE_KEY' | 'DEVNET' | 'CONSENSUS_VERSION_HEIGHTS',
  string
> & {
  /** Only if the Leo on it has another number of consensus versions than the SDK. */
  PATH?: string;
};

export async function environmentOf(status: NetworkStatus, cacheDir?: string): Promise<ChainEnvironment> {
  const { endpoint, network, consensusHeights } = status;
  const heights = fitHeights(consensusHeights, PINNED_VERSION_COUNT).join(',');
  cacheDir ??= (await readSurroundings({ config: false })).cacheDir;
  const PATH = await (await import('./leo-wrapper.js')).pathForLeo(consensusHeights, heights, cacheDir);
  return {
    ENDPOINT: endpoint,
    NETWORK: network,
    PRIVATE_KEY: developmentSigner(0).privateKey,
    DEVNET: 'true',
    CONSENSUS_VERSION_HEIGHTS: heights,
    ...(PATH && { PATH }),
  };
}
