import type { AccountBook } from '../config/accounts.js';
import type { NetworkOptions } from '../config/options.js';
import type { Surroundings } from '../config/surroundings.js';
import { DevnetError } from '../errors.js';
import type { Control, Emit } from '../events.js';
import type { NetworkFolder } from '../storage/folder.js';

/** What every call of the library takes. */
export interface CallOptions {
  /** Cancels the call, which then throws `ABORTED`. */
  signal?: AbortSignal;
  /** Is told of the call's progress. The library itself prints nothing. */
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
