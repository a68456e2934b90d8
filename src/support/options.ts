import { DevnetError } from '../errors.js';
import { chooseFrom, redactKeys } from './words.js';

const OF_EVERY_CALL = ['signal', 'onProgress'];

/** A misspelt `dryRun` must not send. `switches` are the options that are true or false. */
export function assertOptions(options: unknown, names: readonly string[], switches: readonly string[] = []): void {
  const known = [...names, ...switches, ...OF_EVERY_CALL];
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new DevnetError('INVALID_SETTINGS', 'The options must be an object', [`it may have ${known.join(', ')}`]);
  for (const [name, value] of Object.entries(options)) {
    if (!known.includes(name))
      throw new DevnetError('INVALID_SETTINGS', redactKeys(`There is no option "${name}"`), [chooseFrom(name, known)]);
    if (switches.includes(name) && value !== undefined && typeof value !== 'boolean')
      throw new DevnetError('INVALID_SETTINGS', `The option ${name} is not a boolean`, ['give true or false']);
  }
}
