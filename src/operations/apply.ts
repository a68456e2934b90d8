import { resolve } from 'node:path';
import { AccountBook } from '../config/accounts.js';
import { readDevnetFile, type DevnetFile } from '../config/devnet-file.js';
import { DevnetError } from '../errors.js';
import { readChainId } from '../storage/chain-id.js';
import { applyFile, type ApplyReport } from '../scenario/apply.js';
import { stepControl } from '../scenario/step-control.js';
import type { ScenarioTarget } from '../scenario/target.js';
import type { CallOptions, Context } from '../connection/context.js';
import { handleOf, type Handle } from '../connection/connection.js';
import { whenReady } from './running.js';

/** The named `devnet.yaml`, or else the nearest. */
function fileToApply({ surroundings }: Context, path: string | undefined): DevnetFile {
  const file = path ? readDevnetFile(resolve(surroundings.cwd, path)) : surroundings.file;
  if (file) return file;
  throw new DevnetError('FILE_UNREADABLE', 'There is no devnet.yaml here or above', [
    'name a file, or write one with `aleo-devnet init`',
  ]);
}

/** The network as a file's steps see it: with that file's accounts and defaults. */
function contextUnder(context: Context, { settings }: DevnetFile): Context {
  const { surroundings, accounts, defaults } = context;
  const { substitute = defaults.substitute, rename = defaults.rename, from = defaults.from } = settings;
  return {
    ...context,
    accounts: new AccountBook(surroundings, { ...accounts.named, ...settings.accounts }),
    defaults: { substitute, rename, from },
  };
}

export async function apply(
  handle: Handle,
  path: string | undefined,
  targetOf: (handle: Handle) => ScenarioTarget,
  options: CallOptions & { junit?: string } = {},
): Promise<ApplyReport> {
  const context = await handle.context();
  const file = fileToApply(context, path);
  const [, control] = await whenReady(handle, options);
  const target = targetOf(handleOf(contextUnder(context, file), stepControl(control)));
  const junit = options.junit && resolve(context.surroundings.cwd, options.junit);
  return applyFile(target, file, { junit, chainId: () => readChainId(handle.folder) }, control);
}
