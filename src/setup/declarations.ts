import { resolve } from 'node:path';
import { DECLARATIONS_FILE, declarationsOf, HEADER } from '../calls/declarations.js';
import type { Location } from '../config/options.js';
import { controlOf, type CallOptions, type Context } from '../connection/context.js';
import { leoSourceAt } from '../deploy/network-programs.js';
import { select } from '../deploy/selection.js';
import { DevnetError } from '../errors.js';
import { loadPrograms } from '../projects/load.js';
import { pathsToDeploy } from '../projects/roots.js';
import { isFile, shownPath, writeAtomically } from '../support/files.js';
import { readUserText } from '../support/user-text.js';

export interface TypesOptions extends Pick<Location, 'cwd' | 'config'>, CallOptions {
  /** Where to write the declarations. @default 'aleo-programs.d.ts' */
  out?: string;
}

export interface TypesReport {
  file: string;
  programs: string[];
}

export async function writeTypes(context: Context, paths: string[], options: TypesOptions): Promise<TypesReport> {
  const { cwd, file: config } = context.surroundings;
  const file = resolve(cwd, options.out ?? DECLARATIONS_FILE);
  if (isFile(file) && !readUserText(file, Infinity).includes(HEADER)) {
    throw new DevnetError('USAGE', `${shownPath(file)} exists, and was not written by this command`, [
      'name another file with --out',
    ]);
  }
  const leo = leoSourceAt(context.defaults.from, { network: config?.settings.network ?? 'testnet' }, options.signal);
  const local = await loadPrograms(pathsToDeploy(context.surroundings, paths), { leo }, controlOf(options));
  const { programs } = select(local.programs, { rename: context.defaults.rename }, context.accounts, () => undefined);
  await writeAtomically(file, declarationsOf(programs));
  return { file, programs: programs.map((program) => program.id) };
}
