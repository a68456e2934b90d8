import { resolve } from 'node:path';
import { deployPrograms, type DeployOptions, type DeployReport } from '../deploy/deploy.js';
import { gatherPrograms } from '../deploy/gather.js';
import { canonicalOf } from '../deploy/reading.js';
import { planRelease } from '../deploy/release.js';
import { select, type NetworkSelection, type Selection } from '../deploy/selection.js';
import { DevnetError } from '../errors.js';
import { readManifest } from '../storage/manifest.js';
import { readProgramFile } from '../projects/build-output.js';
import { loadPrograms } from '../projects/load.js';
import { projectAround } from '../projects/roots.js';
import { isFile, shownPath } from '../support/files.js';
import { assertOptions } from '../support/options.js';
import type { CallOptions, Context } from '../connection/context.js';
import { withChainAt } from './reads.js';
import type { Handle } from '../connection/connection.js';
import { sessionOf } from '../connection/session.js';

/** With no paths: the `deploy` list of a `devnet.yaml` in the project's folder, or else the project around us. */
export function pathsToDeploy({ surroundings: { cwd, file } }: Context, paths: string[]): string[] {
  if (paths.length > 0) return paths.map((path) => resolve(cwd, path));
  const project = projectAround(cwd);
  const listed = file?.folder === project ? file.settings.deploy?.map((path) => resolve(file.folder, path)) : undefined;
  return listed?.length ? listed : [project];
}

/** Options beat `devnet.yaml`, which beats what the network remembers. */
export async function selectionFor(
  { defaults, surroundings, folder }: Context,
  options: Selection,
  hasPaths: boolean,
): Promise<NetworkSelection> {
  return {
    dev: options.dev,
    remembered: (await readManifest(folder))?.remembered,
    // The file's `skip` goes with its `deploy` list.
    skip: options.skip ?? (hasPaths ? undefined : surroundings.file?.settings.skip),
    from: options.from ?? defaults.from,
    substitute: { ...defaults.substitute, ...options.substitute },
    rename: { ...defaults.rename, ...options.rename },
  };
}

export async function deploy(
  handle: Handle,
  paths: string | string[],
  mode: 'deploy' | 'upgrade',
  options: DeployOptions & CallOptions = {},
): Promise<DeployReport> {
  assertOptions(options, ['as', 'skip', 'substitute', 'rename', 'from', 'endpoint'], ['dev', 'dryRun', 'force']);
  if (options.endpoint !== undefined) return planAt(options.endpoint, handle, [paths].flat(), mode, options);
  const session = await sessionOf(handle, options, options.dryRun ? 'reads' : 'blocks');
  const context = await handle.context();
  const selection = await selectionFor(context, options, paths.length > 0);
  const selected = await gatherPrograms(session, pathsToDeploy(context, [paths].flat()), selection);
  return deployPrograms(session, selected, mode, options);
}

/** What `devnet.yaml` swaps in and fetches makes programs fit a devnet, and must not reach a release. */
async function planAt(
  endpoint: string,
  handle: Handle,
  paths: string[],
  mode: 'deploy' | 'upgrade',
  options: DeployOptions & CallOptions,
): Promise<DeployReport> {
  if (!options.dryRun) {
    throw new DevnetError('UNSUPPORTED', 'aleo-devnet sends only to its own networks, so --endpoint needs --dry-run', [
      'add --dry-run: the plan ends with the `leo` commands that carry it out',
    ]);
  }
  const context = await handle.context();
  return withChainAt(handle, endpoint, options, (chain) => {
    for (const [name, value] of Object.entries(context.defaults)) {
      if (value && Object.keys(value).length > 0)
        chain.emit({
          type: 'notice',
          message: `The devnet's \`${name}\` is not used against an endpoint; give --${name} for that`,
        });
    }
    return planRelease(chain, pathsToDeploy(context, paths), mode, options);
  });
}

export async function checksum(
  handle: Handle,
  given: string,
  options: Pick<DeployOptions, 'substitute' | 'rename'> & CallOptions = {},
): Promise<string> {
  assertOptions(options, ['substitute', 'rename']);
  const [session, context] = [await sessionOf(handle, options), await handle.context()];
  const path = resolve(context.surroundings.cwd, given);
  const { network, endpoint } = session.facts;
  const loaded =
    isFile(path) && path.endsWith('.aleo')
      ? [readProgramFile(path)]
      : (await loadPrograms([path], { leo: { network, endpoint } }, session)).programs;
  const { programs } = select(loaded, await selectionFor(context, options, true), context.accounts, () => undefined);
  const imported = new Set(programs.flatMap((program) => program.imports));
  const [main, ...others] = programs.filter((program) => !imported.has(program.id));
  if (main && others.length === 0) return (await canonicalOf(session, main)).checksum;
  throw new DevnetError('INVALID_PROJECT', `${shownPath(path)} holds several programs, and a checksum is of one`, [
    'name one package, or one .aleo file',
  ]);
}
