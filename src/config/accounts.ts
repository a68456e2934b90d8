import { readFileSync } from 'node:fs';
import { DevnetError } from '../errors.js';
import { packagePath } from '../support/files.js';
import { chooseFrom } from '../support/words.js';
import { ADDRESS, type AccountSource } from './options.js';
import type { Surroundings } from './surroundings.js';

const PRIVATE_KEY = /^APrivateKey1\w{47}$/;

/** An account whose key is public knowledge, and the same on every engine. */
export interface DevelopmentAccount {
  index: number;
  address: string;
  privateKey: string;
  viewKey: string;
}

/** An account made for one test. Printing it shows only its address. */
export class FreshSigner {
  readonly #privateKey: string;

  constructor(
    readonly address: string,
    privateKey: string,
  ) {
    this.#privateKey = privateKey;
  }

  get privateKey(): string {
    return this.#privateKey;
  }

  toString(): string {
    return this.address;
  }
}

/** A development account's index or address, a name from `devnet.yaml`, `env:VARIABLE`, a fresh signer, or an item of `accounts()`. */
export type AccountReference = number | string | FreshSigner | DevelopmentAccount;

export interface Signer {
  /** How messages name it. */
  label: string;
  privateKey: string;
  development?: DevelopmentAccount;
  /** The address of an account that is no development account, if it is known without the SDK. */
  address?: string;
}

interface AccountRow extends Omit<DevelopmentAccount, 'index'> {
  /** The compute key that ends each of its signatures, in hex. */
  computeKey: string;
}

let rows: AccountRow[] | undefined;

function readRows(): AccountRow[] {
  return (rows ??= JSON.parse(readFileSync(packagePath('templates', 'accounts.json'), 'utf8')) as AccountRow[]);
}

export function developmentAccounts(): DevelopmentAccount[] {
  return readRows().map(({ address, privateKey, viewKey }, index) => ({ index, address, privateKey, viewKey }));
}

export function developmentComputeKeys(): string[] {
  return readRows().map((row) => row.computeKey);
}

export function isAddress(text: string): boolean {
  return ADDRESS.test(text);
}

export function developmentSigner(index: number): Signer {
  const accounts = developmentAccounts();
  const development = accounts[index];
  if (!development) {
    throw new DevnetError('UNKNOWN_ACCOUNT', `There is no development account ${index}`, [
      `use 0 to ${accounts.length - 1}`,
    ]);
  }
  return { label: `account ${index}`, privateKey: development.privateKey, development };
}

/** Turns the ways of naming an account into keys. */
export class AccountBook {
  readonly named: Record<string, AccountSource>;
  private readonly fresh = new Map<string, FreshSigner>();

  constructor(
    private readonly surroundings: Pick<Surroundings, 'file' | 'variable'>,
    named: Record<string, AccountSource> = {},
  ) {
    this.named = { ...surroundings.file?.settings.accounts, ...named };
  }

  signer(reference: AccountReference = 0): Signer {
    if (reference instanceof FreshSigner) this.remember(reference);
    const name = String(typeof reference === 'object' ? (reference?.address ?? reference) : reference);
    const known = this.byAddress(name);
    if (known) return known;
    if (isAddress(name)) {
      throw new DevnetError('UNKNOWN_ACCOUNT', `${name} is no development account's address, so its key is not known`, [
        'put its private key in an environment variable, and name that: env:MY_KEY',
      ]);
    }
    if (/^\d+$/.test(name)) return developmentSigner(Number(name));
    if (name.includes('APrivateKey1')) {
      throw new DevnetError(
        'UNKNOWN_ACCOUNT',
        'A private key cannot be given directly: it would stay in shell histories and logs',
        ['put it in an environment variable, and name that: env:MY_KEY'],
      );
    }
    if (name.startsWith('env:')) return this.fromVariable(name.slice('env:'.length));
    const source = Object.hasOwn(this.named, name) ? this.named[name] : undefined;
    if (source !== undefined)
      return typeof source === 'number' ? developmentSigner(source) : this.fromVariable(source.env);
    const names = Object.keys(this.named);
    throw new DevnetError('UNKNOWN_ACCOUNT', `There is no account "${name}"`, [
      ...(names.length > 0 ? [chooseFrom(name, names)] : []),
      'give an index such as 1, a name from `accounts` in devnet.yaml, or env:VARIABLE',
    ]);
  }

  byAddress(address: string): Signer | undefined {
    const index = developmentAccounts().findIndex((account) => account.address === address);
    const fresh = this.fresh.get(address);
    return index >= 0
      ? developmentSigner(index)
      : fresh && { label: 'the fresh signer', privateKey: fresh.privateKey, address };
  }

  remember(signer: FreshSigner): void {
    this.fresh.set(signer.address, signer);
  }

  /** The fresh signers, and the accounts of `devnet.yaml` whose variables hold a key. */
  others(): Signer[] {
    const named = Object.values(this.named).flatMap((source) =>
      typeof source !== 'number' && PRIVATE_KEY.test(this.surroundings.variable(source.env)?.value ?? '')
        ? this.fromVariable(source.env)
        : [],
    );
    return [...named, ...[...this.fresh.keys()].map((address) => this.signer(address))];
  }

  /** The keys of the fresh signers that a text names. */
  freshKeysIn(text: string): string[] {
    return [...this.fresh.values()].filter(({ address }) => text.includes(address)).map((it) => it.privateKey);
  }

  private fromVariable(name: string): Signer {
    const privateKey = this.surroundings.variable(name)?.value;
    if (!privateKey || !PRIVATE_KEY.test(privateKey)) {
      const problem = privateKey ? 'does not hold an Aleo private key' : 'is not set';
      throw new DevnetError('UNKNOWN_ACCOUNT', `The variable ${name} ${problem}`, [
        `set ${name} in the environment or in .env`,
      ]);
    }
    const development = developmentAccounts().find((account) => account.privateKey === privateKey);
    return { label: `the account in ${name}`, privateKey, development };
  }
}
