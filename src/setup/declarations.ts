import { resolve } from 'node:path';
import { CREDITS, parseProgram, type Program } from '../aleo/bytecode/program.js';
import { withTemporaryBuilder } from '../builder/temporary.js';
import { DECLARATIONS_FILE, declarationsOf, HEADER } from '../calls/declarations.js';
import type { Location } from '../config/options.js';
import { controlOf, type CallOptions, type Context } from '../connection/context.js';
import { findDependency, leoSourceAt, type ProgramSources } from '../deploy/network-programs.js';
import { select } from '../deploy/selection.js';
import { DevnetError, messageOf } from '../errors.js';
import { loadPrograms, type LocalPrograms, type NetworkDependency } from '../projects/load.js';
import { pathsToDeploy } from '../projects/roots.js';
import { throwIfAborted } from '../support/async.js';
import { isFile, shownPath, writeAtomically } from '../support/files.js';
import { readUserText } from '../support/user-text.js';

export interface TypesOptions extends Pick<Location, 'cwd' | 'config'>, CallOptions {
  /** Where to write the declarations. @default 'aleo-programs.d.ts' */
  out?: string;
}

export interface TypesReport {
  file: string;
  /** The project's own programs, then the imports that were found, then `credits.aleo`. */
  programs: string[];
}

/** Finds one import as a deploy would. If `from` fails, a copy on disk is good enough for types. */
function findImport(need: NetworkDependency, { pins }: LocalPrograms, sources: ProgramSources): Promise<Program> {
  const search = async (from?: string): Promise<Program> => findDependency(need, pins, { ...sources, from, emit() {} });
  return sources.from ? search(sources.from).catch(() => search()) : search();
}

/** Finds what the programs import from other chains, and `credits.aleo`. One that is missing is only warned of. */
async function dependenciesOf(local: LocalPrograms, sources: ProgramSources): Promise<Program[]> {
  const { network, signal } = sources;
  const leaveUntyped = (id: string, error: unknown): undefined => {
    throwIfAborted(signal);
    sources.emit({ type: 'warning', message: `Calls to ${id} stay untyped: ${messageOf(error)}` });
  };
  const found: Program[] = [];
  const needs = [...local.needs];
  for (const need of needs) {
    const program = await findImport(need, local, sources).catch((error: unknown) => leaveUntyped(need.id, error));
    if (!program) continue;
    found.push(program);
    for (const id of program.imports)
      if (id !== CREDITS && ![...local.programs, ...needs].some((each) => each.id === id))
        needs.push({ id, neededBy: need.id, buildFolders: need.buildFolders });
  }
  const credits = await withTemporaryBuilder({ network, consensusHeights: [0] }, signal, async (build) =>
    parseProgram(await build('creditsText', null), CREDITS),
  ).catch((error: unknown) => leaveUntyped(CREDITS, error));
  return credits ? [...found, credits] : found;
}

export async function writeTypes(context: Context, paths: string[], options: TypesOptions): Promise<TypesReport> {
  const { cwd, cacheDir, file: config } = context.surroundings;
  const file = resolve(cwd, options.out ?? DECLARATIONS_FILE);
  if (isFile(file) && !readUserText(file, Infinity).includes(HEADER)) {
    throw new DevnetError('USAGE', `${shownPath(file)} exists, and was not written by this command`, [
      'name another file with --out',
    ]);
  }
  const { from, rename } = context.defaults;
  const sources = { ...controlOf(options), network: config?.settings.network ?? 'testnet', cacheDir, from };
  const leo = leoSourceAt(from, { network: sources.network }, options.signal);
  const local = await loadPrograms(pathsToDeploy(context.surroundings, paths), { leo }, sources);
  const all = [...local.programs, ...(await dependenciesOf(local, sources))];
  const { programs } = select(all, { rename }, context.accounts, () => undefined);
  const ownCount = local.programs.length;
  await writeAtomically(file, declarationsOf(programs.slice(0, ownCount), programs.slice(ownCount)));
  return { file, programs: programs.map((program) => program.id) };
}
