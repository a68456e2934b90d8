import type { PageSettings } from '../gateway/services/wallet/protocol.js';
import { showBadge } from './badge.js';
import { leoFor } from './leo.js';
import { redirectPublicApi } from './redirect.js';
import { shieldFor } from './shield.js';
import { Wallet, warn } from './wallet.js';

/** The gateway wraps this script in a function that has this parameter. */
declare const PAGE_SETTINGS: PageSettings;

/** Takes a global for good, without reading what an extension has put there. It fails if that one is locked. */
function claim(name: string, value: object): boolean {
  return (
    Reflect.defineProperty(window, name, { get: () => value, set: () => undefined, configurable: false }) ||
    Reflect.defineProperty(window, name, { value, writable: false })
  );
}

function install(settings: PageSettings): void {
  const wallet = new Wallet(settings);
  claim('aleoDevnet', {
    endpoint: settings.endpoint,
    get account() {
      return wallet.account;
    },
    get address() {
      return wallet.address;
    },
    switchAccount: async (index: number) => wallet.switchAccount(index),
    declineNext: () => wallet.declineNext(),
  });
  const leo = leoFor(wallet);
  const warnings = Object.entries({ shield: shieldFor(wallet), leoWallet: leo, leo })
    .filter(([name, standIn]) => !claim(name, standIn))
    .map(([name]) => `An extension has locked window.${name}, so the app reaches that real wallet. Turn it off here`);
  warnings.forEach(warn);
  redirectPublicApi(settings.endpoint);
  if (window === window.top && location.href !== 'about:blank') showBadge(wallet, warnings);
}

// A page may get the script twice, from a test and from its own tag. The first one stays.
if (!Object.hasOwn(window, 'aleoDevnet')) install(PAGE_SETTINGS);
