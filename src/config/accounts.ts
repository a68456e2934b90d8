import { readFileSync } from 'node:fs';
import { DevnetError } from '../errors.js';
import { packagePath } from '../support/files.js';
import { chooseFrom } from '../support/words.js';
import { ADDRESS, type AccountSource } from './options.js';
import type { Surroundings } from './surroundings.js';

/** An account whose key is public knowledge, and the same on both engines. */
export interface DevelopmentAccount {
  index: number;
  address: string;
  privateKey: string;
  viewKey: string;
}

/** A development account's index, a name from `devnet.yaml`, or `env:VARIABLE`. */
export type AccountReference = number | string;

export interface Signer {
  /** How messages name it. */
  label: string;
  privateKey: string;
  development?: DevelopmentAccount;
}

interface AccountRow extends Omit<DevelopmentAccount, 'index'> {
  /** The compute key that ends each of its signatures, in hex. */
  computeKey: string;
}

function readRows(): AccountRow[] {
  return JSON.parse(readFileSync(packagePath('templates', 'accounts.json'), 'utf8')) as AccountRow[];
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

  constructor(
    private readonly surroundings: Surroundings,
    named: Record<string, AccountSource> = {},
  ) {
    this.named = { ...surroundings.file?.settings.accounts, ...named };
  }

  signer(reference: AccountReference = 0): Signer {
    const name = String(reference);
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

  private fromVariable(name: string): Signer {
    const privateKey = this.surroundings.variable(name)?.value;
    if (!privateKey || !/^APrivateKey1\w{47}$/.test(privateKey)) {
      const problem = privateKey ? 'does not hold an Aleo private key' : 'is not set';
      throw new DevnetError('UNKNOWN_ACCOUNT', `The variable ${name} ${problem}`, [
        `set ${name} in the environment or in .env`,
      ]);
    }
    const development = developmentAccounts().find((account) => account.privateKey === privateKey);
    return { label: `the account in ${name}`, privateKey, development };
  }
}
