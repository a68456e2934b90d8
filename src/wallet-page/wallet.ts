import {
  explained,
  type AnswerOf,
  type CallName,
  type PageSettings,
  type RequestOf,
} from '../gateway/services/wallet/protocol.js';

/** The page's own code may replace `fetch`, as mocks and the SDK do. */
const send = window.fetch.bind(window);

/** Leo Wallet gives this name to a user's refusal, and its adapters look for it. */
class Declined extends Error {
  override readonly name = 'NotGrantedAleoWalletError';
}

export function warn(message: string): void {
  console.warn(`aleo-devnet: ${message}`);
}

/** Holds what the stand-ins and the badge share. It dispatches `account` after a switch, and `sent` after a sending. */
export class Wallet extends EventTarget {
  account: number;
  private declinesNext = false;
  private readonly storageKey: string;

  constructor(readonly settings: PageSettings) {
    super();
    this.storageKey = `aleo-devnet ${settings.endpoint} ${settings.account}`;
    const stored = this.withStorage((storage) => storage.getItem(this.storageKey));
    this.account = stored && settings.addresses[Number(stored)] ? Number(stored) : settings.account;
  }

  get address(): string {
    return this.settings.addresses[this.account] ?? '';
  }

  switchAccount(index: number): void {
    const { addresses } = this.settings;
    if (typeof index !== 'number')
      throw new Error(`switchAccount takes a number, such as 2, and was given a value of type ${typeof index}`);
    if (!Number.isInteger(index) || !addresses[index])
      throw new Error(`There is no development account ${index}. Use a number from 0 to ${addresses.length - 1}`);
    if (index === this.account) return;
    this.account = index;
    this.withStorage((storage) => storage.setItem(this.storageKey, String(index)));
    this.dispatchEvent(new Event('account'));
  }

  declineNext(): void {
    this.declinesNext = true;
  }

  /** Stands where a real wallet would ask its user. */
  approve(): void {
    if (!this.declinesNext) return;
    this.declinesNext = false;
    throw new Declined('The user rejected the request');
  }

  /** Leo Wallet's names, such as `testnetbeta` and `testnet3`, begin with the network's. */
  assertNetwork(asked: unknown): void {
    const { network } = this.settings;
    if (!asked || (typeof asked === 'string' && asked.startsWith(network))) return;
    const wanted = /^(mainnet|testnet|canary)/.exec(String(asked))?.[0];
    const fix = wanted ? `Start one with --network ${wanted}` : `Have the app ask for ${network}`;
    const message =
      typeof asked === 'string'
        ? `The app asks for ${asked}, and this devnet is ${network}. ${fix}`
        : `A network is given by its name, such as "${network}", and the app gave a value of type ${typeof asked}`;
    // Provable's adapter for Leo Wallet puts its own words in place of these.
    warn(message);
    throw new Error(message);
  }

  async call<Name extends CallName>(name: Name, request: RequestOf<Name>): Promise<AnswerOf<Name>> {
    const { endpoint } = this.settings;
    const body = JSON.stringify({ ...request, account: this.account }, (_, value: unknown) =>
      typeof value === 'bigint' ? String(value) : value,
    );
    const response = await send(`${endpoint}/wallet/${name}`, { method: 'POST', body }).catch(() => {
      throw new Error(
        `The devnet at ${endpoint} does not answer this page. See \`aleo-devnet status\`; a page that is not on localhost needs --allow-origin ${location.origin}`,
      );
    });
    const answer: unknown = await response.json();
    if (name === 'execute' || name === 'deploy') this.dispatchEvent(new Event('sent'));
    if (response.ok) return answer as AnswerOf<Name>;
    const { message, chain } = answer as { message: string; chain: string[] };
    throw new Error(explained(message, chain));
  }

  /** A sandboxed frame has no storage. */
  private withStorage<T>(use: (storage: Storage) => T): T | undefined {
    try {
      return use(sessionStorage);
    } catch {
      return undefined;
    }
  }
}
