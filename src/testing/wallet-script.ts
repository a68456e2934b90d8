import { developmentAccounts } from '../config/accounts.js';
import { DevnetError, type AccountReference, type Devnet } from '../index.js';

/** Vite's server has the wallet here, since a page with a strict policy may load scripts from its own origin only. */
export const WALLET_PATH_IN_VITE = '/@aleo-devnet/wallet.js';

export interface WalletOptions {
  /** The development account that the wallet begins with: an index, an address or a name from `devnet.yaml`. @default 0 */
  account?: AccountReference;
}

export async function walletAccountIndex(net: Devnet, account: AccountReference): Promise<number> {
  const address = await net.address(account);
  const found = developmentAccounts().find((each) => each.address === address);
  if (found) return found.index;
  throw new DevnetError('UNKNOWN_ACCOUNT', `The wallet signs with development accounts only, and ${address} is none`, [
    'give an index such as 1, or a name that devnet.yaml gives to an index',
  ]);
}

export async function fetchWalletScript(net: Devnet, { account }: WalletOptions): Promise<string> {
  const query = account === undefined ? '' : `?account=${await walletAccountIndex(net, account)}`;
  const { ENDPOINT } = await net.env();
  const response = await fetch(`${ENDPOINT}/wallet.js${query}`).catch(() => {
    throw new DevnetError('NO_NETWORK', `The network "${net.name}" does not answer at ${ENDPOINT}`, [
      'start it again with `aleo-devnet start`, and reload the page',
    ]);
  });
  const text = await response.text();
  if (response.ok) return text;
  const advice = response.status === 403 ? [] : ['stop the network and start it again, if an older release started it'];
  throw new DevnetError('USAGE', `The network "${net.name}" serves no wallet: ${text.trim()}`, advice);
}
