import { DevnetError } from '../errors.js';
import { chooseFrom, redactKeys } from './words.js';

export function wrongOption(name: string, kind: string, fix: string): DevnetError {
  return new DevnetError('INVALID_SETTINGS', `The option ${name} is not ${kind}`, [fix]);
}

export function assertKnownKeys(given: unknown, known: readonly string[]): void {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw new DevnetError('INVALID_SETTINGS', 'The options must be an object', [`it may have ${known.join(', ')}`]);
  const name = Object.keys(given).find((each) => !known.includes(each));
  if (name !== undefined)
    throw new DevnetError('INVALID_SETTINGS', redactKeys(`There is no option "${name}"`), [chooseFrom(name, known)]);
}

/** Refuses any option but these and the two that every call takes, since a misspelt `dryRun` must not send. */
export function assertOptions(options: unknown, names: readonly string[] = []): void {
  assertKnownKeys(options, [...names, 'signal', 'onProgress']);
  const { signal, onProgress } = options as { signal?: Partial<AbortSignal>; onProgress?: unknown };
  // This goes by shape, since a test runner may have an `AbortSignal` class of its own.
  if (signal && !signal.addEventListener)
    throw wrongOption('signal', 'an AbortSignal', "give a controller's `.signal`");
  if (onProgress && typeof onProgress !== 'function') throw wrongOption('onProgress', 'a function', 'give a callback');
}
