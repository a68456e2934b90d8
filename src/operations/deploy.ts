import { resolve } from 'node:path';
import * as z from 'zod';
import { wrappedLike } from '../aleo/upgrade/wrapping.js';
import {
  accountOption,
  accountReference,
  dryRunOption,
  editOptions,
  endpointOption,
  option,
  selectionOptions,
} from '../config/options-schema.js';
import type { Connection } from '../connection/connection.js';
import { type Context } from '../connection/context.js';
import { withChainAt } from '../connection/endpoint.js';
import { canonicalOf } from '../deploy/canonical.js';
import { deployPrograms, type DeployOptions, type DeployReport } from '../deploy/deploy.js';
import { planForEndpoint } from '../deploy/endpoint-plan.js';
import { gatherPrograms, leoSourceFor } from '../deploy/gather.js';
import { SUBSTITUTE_INSTEAD } from '../deploy/impersonation.js';
import { warn } from '../events.js';
import { select, type NetworkSelection, type Selection } from '../deploy/selection.js';
import { DevnetError } from '../errors.js';
import { readProgramFile } from '../projects/build-output.js';
import { loadPrograms } from '../projects/load.js';
import { pathsToDeploy } from '../projects/roots.js';
import { readManifest } from '../storage/manifest.js';
import { isFile, shownPath } from '../support/files.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { operation } from './operation.js';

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

export const deploy = operation(
  {
    as: accountOption('Who signs and pays'),
    impersonate: option(accountReference, 'On a fork, upgrade forked programs as this address', 'ADDRESS'),
    dryRun: dryRunOption,
    ...selectionOptions,
    dev: option(z.boolean(), 'Include dev_dependencies'),
    force: option(z.boolean(), 'Send although the plan says no'),
    endpoint: endpointOption,
  },
  async (network, options: DeployOptions, paths: string[], mode: 'deploy' | 'upgrade') => {
    if (options.impersonate !== undefined && (mode === 'deploy' || options.endpoint !== undefined)) {
      throw new DevnetError('UNSUPPORTED', 'Only an upgrade on a fork can be impersonated', [
        options.endpoint === undefined ? SUBSTITUTE_INSTEAD : 'plan against an endpoint with --as ADDRESS',
      ]);
    }
    if (options.endpoint !== undefined) return planAt(options.endpoint, network, paths, mode, options);
    const session = await network.session(options.dryRun ? 'reads' : 'blocks');
    const context = await network.context();
    const selection = await selectionFor(context, options, paths.length > 0);
    const roots = pathsToDeploy(context.surroundings, paths);
    const selected = await gatherPrograms(session, roots, selection);
    return deployPrograms(session, selected, mode, { ...options, paths: paths.length > 0 ? roots : [] });
  },
);

/** What `devnet.yaml` swaps in and fetches makes programs fit a devnet, and must not reach a public network. */
async function planAt(
  endpoint: string,
  network: Connection,
  paths: string[],
  mode: 'deploy' | 'upgrade',
  options: DeployOptions,
): Promise<DeployReport> {
  if (!options.dryRun) {
    throw new DevnetError('UNSUPPORTED', 'aleo-devnet sends only to its own networks, so --endpoint needs --dry-run', [
      'add --dry-run: the plan ends with the `leo` commands that carry it out',
    ]);
  }
  const context = await network.context();
  return withChainAt(endpoint, network, (chain) => {
    for (const [name, value] of Object.entries(context.defaults)) {
      if (value && Object.keys(value).length > 0)
        chain.emit({
          type: 'notice',
          message: `The devnet's \`${name}\` is not used against an endpoint; give --${name} for that`,
        });
    }
    return planForEndpoint(chain, pathsToDeploy(context.surroundings, paths), mode, options);
  });
}

type Edits = Pick<DeployOptions, 'substitute' | 'rename'>;

export const checksum = operation(editOptions, async (network, options: Edits, given: string) => {
  const [session, context] = [await network.session(), await network.context()];
  const path = resolve(context.surroundings.cwd, given);
  const leo = leoSourceFor(session, undefined);
  const loaded =
    isFile(path) && path.endsWith('.aleo')
      ? [readProgramFile(path)]
      : (await loadPrograms([path], { leo }, session)).programs;
  const { programs } = select(loaded, await selectionFor(context, options, true), context.accounts, () => undefined);
  const imported = new Set(programs.flatMap((program) => program.imports));
  const [main, ...others] = programs.filter((program) => !imported.has(program.id));
  if (main && others.length === 0) {
    const deployed = await new ChainPrograms(session.client).find(main.id);
    const sent = wrappedLike(main, deployed?.program);
    if (sent.text !== main.text) {
      const real = (await canonicalOf(session, main)).checksum;
      warn(
        session,
        `${main.id} is wrapped on this fork, so this checksum holds only here. On the origin it is ${real}`,
      );
    }
    return (await canonicalOf(session, sent)).checksum;
  }
  throw new DevnetError('INVALID_PROJECT', `${shownPath(path)} holds several programs, and a checksum is of one`, [
    'name one package, or one .aleo file',
  ]);
});
