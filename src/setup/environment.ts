import { developmentAccounts, developmentSigner, type DevelopmentAccount } from '../config/accounts.js';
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

export interface AccountInfo extends DevelopmentAccount {
  /** Its names in `devnet.yaml`. */
  names: string[];
  /** Public microcredits. */
  balance: number;
}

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

/** The development accounts that have credits or a name. */
export function describeAccounts(balances: number[], named: Record<string, unknown>): AccountInfo[] {
  return developmentAccounts()
    .map((account) => ({
      ...account,
      names: Object.keys(named).filter((name) => named[name] === account.index),
      balance: balances[account.index] ?? 0,
    }))
    .filter((account) => account.balance > 0 || account.names.length > 0);
}
