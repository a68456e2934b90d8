import { developmentAccounts, developmentSigner, type DevelopmentAccount } from '../config/accounts.js';
import type { NetworkStatus } from '../network/status.js';

/** All that Leo and the SDK need. */
export type ChainEnvironment = Record<
  'ENDPOINT' | 'NETWORK' | 'PRIVATE_KEY' | 'DEVNET' | 'CONSENSUS_VERSION_HEIGHTS',
  string
>;

export interface AccountInfo extends DevelopmentAccount {
  /** Its names in `devnet.yaml`. */
  names: string[];
  /** Public microcredits. */
  balance: number;
}

export function environmentOf({ endpoint, network, consensusHeights }: NetworkStatus): ChainEnvironment {
  return {
    ENDPOINT: endpoint,
    NETWORK: network,
    PRIVATE_KEY: developmentSigner(0).privateKey,
    DEVNET: 'true',
    CONSENSUS_VERSION_HEIGHTS: consensusHeights.join(','),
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
