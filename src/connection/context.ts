import { AccountBook } from '../config/accounts.js';
import type { Location, NetworkOptions } from '../config/options.js';
import { readSurroundings, type Surroundings } from '../config/surroundings.js';
import { DevnetError } from '../errors.js';
import type { Control, Emit } from '../events.js';
import { NetworkFolder } from '../storage/folder.js';

/** What every call of the library takes. */
export interface CallOptions {
  /** Cancels the call, which then throws `ABORTED`. */
  signal?: AbortSignal;
  /** Hears its progress. The library itself prints nothing. */
  onProgress?: Emit;
}

/** One network, and the settings around it. */
export interface Context {
  folder: NetworkFolder;
  surroundings: Surroundings;
  accounts: AccountBook;
  /** What a deploy uses unless told otherwise. */
  defaults: Pick<NetworkOptions, 'substitute' | 'rename' | 'from'>;
}

const TUNING_DEFAULTS = {
  ALEO_DEVNET_CONFIRM_TIMEOUT: 120,
  ALEO_DEVNET_BUILDER_TIMEOUT: 300,
  ALEO_DEVNET_BUILDER_IDLE: 900,
  ALEO_DEVNET_CACHE_LIMIT_MB: 512,
};

export function tuning(surroundings: Surroundings, name: keyof typeof TUNING_DEFAULTS): number {
  const variable = surroundings.variable(name);
  if (!variable) return TUNING_DEFAULTS[name];
  // A timer holds 24 days at most.
  if (/^\d+(\.\d+)?$/.test(variable.value)) return Math.min(Number(variable.value), 2_000_000);
  throw new DevnetError('INVALID_SETTINGS', `${variable.origin} is not a number`, [
    `unset it, or set it to a number such as ${TUNING_DEFAULTS[name]}`,
  ]);
}

export function controlOf({ signal, onProgress }: CallOptions): Control {
  return { signal, emit: onProgress ?? (() => undefined) };
}

export async function locateNetwork(location: Location): Promise<NetworkFolder> {
  return NetworkFolder.locate(location, await readSurroundings(location, 'location'));
}

export async function readContext(options: Location & NetworkOptions, throwaway = false): Promise<Context> {
  const surroundings = await readSurroundings(options);
  const saved = surroundings.file?.settings;
  return {
    folder: throwaway
      ? NetworkFolder.throwaway(options, surroundings.cwd)
      : NetworkFolder.locate(options, surroundings),
    surroundings,
    accounts: new AccountBook(surroundings, options.accounts),
    defaults: {
      substitute: options.substitute ?? saved?.substitute,
      rename: options.rename ?? saved?.rename,
      from: options.from ?? saved?.from,
    },
  };
}

/** Whatever goes wrong inside, the caller gets a `DevnetError`. */
export async function withCodes<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw DevnetError.from(error);
  }
}

export async function* streamWithCodes<T>(open: () => Promise<AsyncIterable<T>>): AsyncGenerator<T> {
  try {
    yield* await open();
  } catch (error) {
    throw DevnetError.from(error);
  }
}
