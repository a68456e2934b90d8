import type { ListedTransaction } from '../gateway/services/wallet/protocol.js';
import { BADGE_STYLE } from './badge-style.js';
import type { Wallet } from './wallet.js';

const REFRESH_MS = 2000;

/** Strings become text nodes, so nothing from the chain is read as HTML. */
function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function rowOf({ subject, account, status, transactionId, error, note }: ListedTransaction): HTMLElement {
  const lines = Object.entries({ id: transactionId, problem: error, note }).flatMap(([kind, text]) =>
    text ? element('p', kind, text) : [],
  );
  return element('li', '', element('b', status, status), `${subject}, by account ${account}`, ...lines);
}

class Badge {
  private readonly host = document.createElement('aleo-devnet-badge');
  private readonly summary = element('summary', '');
  private readonly accounts = document.createElement('select');
  private readonly body = element('div', '');
  private refreshes = 0;
  private shown = '';

  constructor(
    private readonly wallet: Wallet,
    private readonly warnings: string[],
  ) {
    const { accounts } = this;
    accounts.ariaLabel = 'Account';
    for (const [index, address] of wallet.settings.addresses.entries())
      accounts.add(new Option(`Account ${index}: ${address.slice(0, 12)}…${address.slice(-6)}`));
    accounts.addEventListener('change', () => wallet.switchAccount(accounts.selectedIndex));

    // The root is closed, so that a test which looks for the app's text does not find the badge's.
    const root = this.host.attachShadow({ mode: 'closed' });
    // A content security policy may forbid a style element, but not this.
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(BADGE_STYLE);
    root.adoptedStyleSheets = [sheet];
    root.append(element('details', '', this.summary, element('section', '', accounts, this.body)));
  }

  async refresh(): Promise<void> {
    const { wallet } = this;
    const turn = ++this.refreshes;
    const overview = await wallet.call('overview', {}).catch((error: Error) => error.message);
    if (turn !== this.refreshes) return;
    // It stands outside the body, which the app's framework and its selectors take for their own.
    if (!this.host.isConnected) document.documentElement.append(this.host);
    // Drawing the same again would end a selection.
    const state = JSON.stringify([wallet.account, overview]);
    if (state === this.shown) return;
    this.shown = state;

    const isDown = typeof overview === 'string';
    const problems = isDown ? [...this.warnings, overview] : this.warnings;
    const transactions = isDown ? [] : overview.transactions;
    const credits = isDown ? 'no answer' : `${(overview.balance / 1e6).toLocaleString('en-US')} credits`;
    const last = transactions[0]?.status;
    const alert = this.warnings.length > 0 ? 'a real wallet is active' : last !== 'accepted' && last;
    this.accounts.selectedIndex = wallet.account;
    this.summary.replaceChildren(element('b', '', 'Aleo devnet'), `account ${wallet.account} · ${credits}`);
    if (alert) this.summary.append(' · ', element('span', alert === 'pending' ? alert : 'problem', alert));
    this.body.replaceChildren(
      element('p', 'id', wallet.address),
      ...problems.map((problem) => element('p', 'problem', problem)),
      element('ol', '', ...transactions.map(rowOf)),
    );
  }
}

/** Shows the badge once the page has loaded. It asks the gateway again and again, since any tool may change the chain. */
export function showBadge(wallet: Wallet, warnings: string[]): void {
  const start = async (): Promise<void> => {
    const badge = new Badge(wallet, warnings);
    for (const event of ['account', 'sent']) wallet.addEventListener(event, () => void badge.refresh());
    for (;;) {
      if (!document.hidden) await badge.refresh();
      await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
    }
  };
  if (document.readyState === 'complete') void start();
  else window.addEventListener('load', () => void start(), { once: true });
}
