import { DevnetError } from '../errors.js';
import { chooseFrom, redactKeys } from './words.js';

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
}
