import type { BrowserContext, Page } from '@playwright/test';
import { DevnetError, type AccountReference, type Devnet } from '../index.js';
import { assertKnownKeys } from '../support/options.js';
import { fetchWalletScript, WALLET_PATH_IN_VITE, walletAccountIndex, type WalletOptions } from './wallet-script.js';

/** Does what a user would do in the wallet. It acts on every open page that has the wallet. */
export interface Wallet {
  /** Gives the address of the account that the wallet signs with. */
  address(): Promise<string>;
  /**
   * Changes to another development account, and tells the app.
   * @throws `UNKNOWN_ACCOUNT`.
   */
  switchAccount(account: AccountReference): Promise<void>;
  /** Makes the wallet refuse the next request that a user would have to approve. */
  declineNext(): Promise<void>;
}

/** This is the wallet's global. It exists only in functions that run in a page. */
declare const aleoDevnet: { address: string; switchAccount(index: number): Promise<void>; declineNext(): void };

async function pagesWithWallet(target: Page | BrowserContext): Promise<[Page, ...Page[]]> {
  const pages: Page[] = [];
  for (const page of 'pages' in target ? target.pages() : [target])
    if (page.url() !== 'about:blank' && (await page.evaluate(() => 'aleoDevnet' in globalThis))) pages.push(page);
  const [first, ...others] = pages;
  if (first) return [first, ...others];
  throw new DevnetError(
    'USAGE',
    'No open page has the wallet. Call `page.goto` after the wallet is added, and before it is used. To begin with another account, give the option `account`',
  );
}

/**
 * Puts the network's development wallet into a page, or into all pages of a context, from their next load on.
 * @throws `UNKNOWN_ACCOUNT` or `NO_NETWORK`.
 * @example
 * const wallet = await addWallet(page, net, { account: 1 });
 * await page.goto('/');
 */
export async function addWallet(
  target: Page | BrowserContext,
  net: Devnet,
  options: WalletOptions = {},
): Promise<Wallet> {
  if (typeof target?.addInitScript !== 'function' || typeof net?.env !== 'function')
    throw new DevnetError('USAGE', 'addWallet needs a page or a context, and a network. Write addWallet(page, net)');
  assertKnownKeys(options, ['account']);
  await target.addInitScript({ content: await fetchWalletScript(net, options) });
  // A request for the Vite plugin's wallet would make the dev server start a network of its own.
  await target.route(`**${WALLET_PATH_IN_VITE}`, (route) =>
    route.fulfill({ contentType: 'text/javascript', body: '' }),
  );

  return {
    async address() {
      const [page] = await pagesWithWallet(target);
      return page.evaluate(() => aleoDevnet.address);
    },
    async switchAccount(account) {
      const index = await walletAccountIndex(net, account);
      for (const page of await pagesWithWallet(target))
        await page.evaluate((to) => aleoDevnet.switchAccount(to), index);
    },
    async declineNext() {
      for (const page of await pagesWithWallet(target)) await page.evaluate(() => aleoDevnet.declineNext());
    },
  };
}
