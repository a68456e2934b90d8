import { dirname, join, resolve } from 'node:path';
import type { ZodType } from 'zod';
import { DevnetError, messageOf, systemCode } from '../errors.js';
import { findFileUpward, isInside, shownPath } from '../support/files.js';
import { homeFolder } from '../support/home.js';
import { hasForeignBytes, NOT_UNICODE, readUserText } from '../support/user-text.js';
import type { DevnetFile } from './devnet-file.js';
import type { Location } from './options.js';

export const SETTINGS_FILES = ['devnet.yaml', 'devnet.yml'] as const;

export interface Variable {
  value: string;
  /** For messages: the variable's name, and its file. */
  origin: string;
  /** What a relative path in it starts from. */
  folder: string;
}

/** The environment, `.env` and `devnet.yaml`, as seen from a working folder. */
export interface Surroundings {
  cwd: string;
  cacheDir: string;
  file?: DevnetFile;
  variable(name: string): Variable | undefined;
}

/** For `location`, a `devnet.yaml` that has no say in it is left out, so that a mistake there cannot hold up `stop`. */
type Need = 'location' | 'settings';

/** Gives the schema of a step. Without it, steps are not checked. */
type LoadSteps = () => Promise<ZodType>;

// The parsers are loaded only when there is a file to parse, which keeps `status` quick.
async function readEnvFile(path: string | undefined): Promise<Record<string, string>> {
  return path ? (await import('dotenv')).parse(readUserText(path)) : {};
}

/** False only for a plain list of keys that has no `name` and no `storage`. Any other layout is for the parser. */
function mayLocateNetwork(yaml: string): boolean {
  const lines = yaml.split('\n').filter((line) => !/^\s*(#|$)|^---\s*$/.test(line));
  return !lines.every((line, index) => /^(?!name|storage)\w+:/.test(line) || (index > 0 && /^[ -]/.test(line)));
}

async function readConfig(
  cwd: string,
  config: Location['config'],
  need: Need,
  loadSteps?: LoadSteps,
): Promise<DevnetFile | undefined> {
  if (config === false) return undefined;
  const path = config ? resolve(cwd, config) : findFileUpward(cwd, ...SETTINGS_FILES);
  if (!path || (need === 'location' && !mayLocateNetwork(readUserText(path)))) return undefined;
  return (await import('./devnet-file.js')).parseDevnetFile(path, await loadSteps?.());
}

export function pathIn(variable: Variable | undefined): string | undefined {
  return variable && resolve(variable.folder, variable.value);
}

export async function readSurroundings(
  location: Location = {},
  need: Need = 'settings',
  loadSteps?: LoadSteps,
): Promise<Surroundings> {
  const cwd = resolve(location.cwd ?? '.');
  const envPath = findFileUpward(cwd, '.env');
  const [envFile, file] = await Promise.all([readEnvFile(envPath), readConfig(cwd, location.config, need, loadSteps)]);

  const variable = (name: string): Variable | undefined => {
    const exported = process.env[name]?.trim();
    if (exported) return { value: exported, origin: name, folder: cwd };
    const saved = Object.hasOwn(envFile, name) && envFile[name]?.trim();
    if (!saved || !envPath) return undefined;
    const origin = `${name} in ${shownPath(envPath)}`;
    if (hasForeignBytes(saved))
      throw new DevnetError('INVALID_SETTINGS', `${origin}: ${NOT_UNICODE}`, ['correct the file']);
    return { value: saved, origin, folder: dirname(envPath) };
  };
  const cacheDir =
    pathIn(variable('ALEO_DEVNET_CACHE_DIR')) ??
    join(process.env.XDG_CACHE_HOME || join(homeFolder(), '.cache'), 'aleo-devnet');
  return { cwd, cacheDir, file, variable };
}

/** Does work that may write to the cache, and says what to do if it cannot. */
export async function usingCache<T>(cacheDir: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const { path } = error as { path?: string };
    const isRefused = ['EACCES', 'EROFS', 'EPERM', 'ENOTDIR', 'ENOENT'].includes(systemCode(error) ?? '');
    if (!isRefused || !path || !(isInside(cacheDir, path) || isInside(path, cacheDir))) throw error;
    throw new DevnetError('FILE_UNREADABLE', `The cache in ${cacheDir} cannot be written: ${messageOf(error)}`, [
      'set ALEO_DEVNET_CACHE_DIR to a folder that you may write to',
    ]);
  }
}
