// Finds the network that options mean, and reads its settings.
import { resolve } from 'node:path';
import { AccountBook } from './config/accounts.js';
import { LOCATION_OPTIONS, type Location, type NetworkOptions } from './config/options.js';
import { readSurroundings, type Surroundings } from './config/surroundings.js';
import { Connection } from './connection/connection.js';
import type { CallOptions, Context } from './connection/context.js';
import { NetworkFolder } from './storage/folder.js';
import { assertOptions } from './support/options.js';

export type AttachOptions = Location & Pick<NetworkOptions, 'accounts'> & CallOptions;

/** The environment, `.env`, and a `devnet.yaml` whose steps are checked too. */
export function readSettings(location: Location): Promise<Surroundings> {
  return readSurroundings(location, 'settings', async () => (await import('./scenario/steps.js')).stepSchema);
}

export async function locateNetwork(location: Location): Promise<NetworkFolder> {
  return NetworkFolder.locate(location, await readSurroundings(location, 'location'));
}

export async function readContext(options: Location & NetworkOptions, throwaway = false): Promise<Context> {
  const surroundings = await readSettings(options);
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

export async function connect(options: AttachOptions): Promise<Connection> {
  assertOptions(options, [...LOCATION_OPTIONS, 'accounts']);
  const here = { ...options, cwd: resolve(options.cwd ?? '.') };
  const folder = await locateNetwork(here);
  let context: Context | undefined;
  const read = async (): Promise<Context> => (context ??= { ...(await readContext(here)), folder });
  return new Connection(folder, read, { defaults: { onProgress: options.onProgress } });
}
