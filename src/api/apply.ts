import { resolve } from 'node:path';
import { AccountBook } from '../config/accounts.js';
import { readDevnetFile, type DevnetFile } from '../config/devnet-file.js';
import { DevnetError } from '../errors.js';
import type { Context } from './context.js';

/** The named `devnet.yaml`, or else the nearest. */
export function fileToApply({ surroundings }: Context, path: string | undefined): DevnetFile {
  const file = path ? readDevnetFile(resolve(surroundings.cwd, path)) : surroundings.file;
  if (file) return file;
  throw new DevnetError('FILE_UNREADABLE', 'There is no devnet.yaml here or above', [
    'name a file, or write one with `aleo-devnet init`',
  ]);
}

/** The network as a file's steps see it: with that file's accounts and defaults. */
export function contextUnder(context: Context, { settings }: DevnetFile): Context {
  const { surroundings, accounts, defaults } = context;
  const { substitute = defaults.substitute, from = defaults.from } = settings;
  return {
    ...context,
    accounts: new AccountBook(surroundings, { ...accounts.named, ...settings.accounts }),
    defaults: { substitute, from },
  };
}
