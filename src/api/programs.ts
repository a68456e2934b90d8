import { resolve } from 'node:path';
import { deployPaths, type DeployOptions, type DeployReport } from '../deploy/deploy.js';
import { substitute } from '../deploy/substitute.js';
import { canonicalOf } from '../deploy/reading.js';
import { DevnetError } from '../errors.js';
import { readProgramFile } from '../programs/projects/build-output.js';
import { loadPrograms, projectAround } from '../programs/projects/load.js';
import { isFile, shownPath } from '../support/files.js';
import { assertOptions } from '../support/options.js';
import type { CallOptions, Context } from './context.js';
import type { Handle } from './handle.js';
import { sessionOf } from './session.js';

/** With no paths: the `deploy` list of a `devnet.yaml` in the project's folder, or else the project around us. */
function pathsToDeploy({ surroundings: { cwd, file } }: Context, paths: string[]): string[] {
  if (paths.length > 0) return paths.map((path) => resolve(cwd, path));
  const project = projectAround(cwd);
  const listed = file?.folder === project ? file.settings.deploy?.map((path) => resolve(file.folder, path)) : undefined;
  return listed?.length ? listed : [project];
}

export async function deploy(
  handle: Handle,
  paths: string | string[],
  mode: 'deploy' | 'upgrade',
  options: DeployOptions & CallOptions = {},
): Promise<DeployReport> {
  assertOptions(options, ['as', 'skip', 'substitute', 'from'], ['dev', 'dryRun', 'force']);
  const session = await sessionOf(handle, options, options.dryRun ? 'reads' : 'blocks');
  const context = await handle.context();
  const { defaults } = context;
  const merged = {
    ...options,
    from: options.from ?? defaults.from,
    substitute: { ...defaults.substitute, ...options.substitute },
  };
  return deployPaths(session, pathsToDeploy(context, [paths].flat()), mode, merged);
}

export async function checksum(
  handle: Handle,
  given: string,
  options: Pick<DeployOptions, 'substitute'> & CallOptions = {},
): Promise<string> {
  assertOptions(options, ['substitute']);
  const [session, context] = [await sessionOf(handle, options), await handle.context()];
  const path = resolve(context.surroundings.cwd, given);
  const { network, endpoint } = session.facts;
  const loaded =
    isFile(path) && path.endsWith('.aleo')
      ? [readProgramFile(path)]
      : (await loadPrograms([path], { leo: { network, endpoint } }, session)).programs;
  const programs = substitute(
    loaded,
    { ...context.defaults.substitute, ...options.substitute },
    context.accounts,
    () => undefined,
  );
  const imported = new Set(programs.flatMap((program) => program.imports));
  const [main, ...others] = programs.filter((program) => !imported.has(program.id));
  if (main && others.length === 0) return (await canonicalOf(session, main)).checksum;
  throw new DevnetError('INVALID_PROJECT', `${shownPath(path)} holds several programs, and a checksum is of one`, [
    'name one package, or one .aleo file',
  ]);
}
