import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { networkOptionsSchema } from '../config/options-schema.js';
import type { NetworkOptions, SettingName } from '../config/options.js';
import type { Context } from '../connection/context.js';

/** These shape only the programs, which each round plans anew. */
const OF_PROGRAMS: SettingName[] = ['deploy', 'skip', 'substitute', 'rename', 'from', 'accounts'];

/** The `devnet.yaml` in use, or else where one would be found. */
export function settingsFileOf({ surroundings }: Context): string {
  return surroundings.file?.path ?? join(surroundings.cwd, 'devnet.yaml');
}

/** The settings that differ, and that a running network cannot take. */
export function changesToNetwork(before: NetworkOptions = {}, now: NetworkOptions = {}): SettingName[] {
  const names = Object.keys(networkOptionsSchema.shape) as SettingName[];
  return names.filter((name) => !OF_PROGRAMS.includes(name) && !isDeepStrictEqual(before[name], now[name]));
}
