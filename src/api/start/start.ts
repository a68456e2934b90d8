import { isDeepStrictEqual } from 'node:util';
import { mergeSettings, type Settings } from '../../config/settings.js';
import { openSession } from '../session.js';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { assertNotForeign, NetworkFolder } from '../../network/folder.js';
import { readManifest } from '../../network/manifest.js';
import { findRunningLocked } from '../../network/run-record.js';
import { readSnapshotHeader } from '../../network/snapshots/archive.js';
import { assertFits, SnapshotStore } from '../../network/snapshots/store.js';
import { validatorsOf } from '../../network/status.js';
import { awaitStartup } from '../../network/supervisor/await-startup.js';
import { SupervisorClient } from '../../network/supervisor/client.js';
import { throwIfAborted } from '../../support/async.js';
import { waitForExit } from '../../support/processes.js';
import { controlOf, sessionInputs, type Context } from '../context.js';
import { advisories } from './advisories.js';
import { drawBlueprint, loadDeployments, type Blueprint, type Origin } from './blueprint.js';
import { Boot } from './boot.js';
import { deployAgain } from './deploy-again.js';
import { wantedIdentity } from './heights.js';
import type { Started, StartOptions } from './options.js';
import { assertSameChain } from './shape.js';

export interface StartHooks {
  /** May refuse the network before anything is started. */
  vet?(blueprint: Blueprint): void;
  /** Runs after a failure, while the logs still exist. */
  beforeTeardown?(): Promise<void>;
}

/** Settings that a running network would have to be restarted for. */
const FIXED_WHILE_RUNNING = [
  'host',
  'restPort',
  'nodePort',
  'bftPort',
  'metricsPort',
  'verbosity',
  'restart',
  'snarkos',
  'image',
  'clients',
  'runtime',
] as const;

async function join(
  context: Context,
  supervisor: SupervisorClient,
  settings: Settings,
  options: StartOptions,
  control: Control,
): Promise<Started> {
  const { folder } = context;
  if (options.clearStorage || options.snapshot) {
    throw new DevnetError(
      'NETWORK_RUNNING',
      `The network "${folder.name}" is running, so its chain cannot be discarded`,
      [`run \`aleo-devnet stop${folder.flags}\` first`],
    );
  }
  const status = await supervisor.call('status', null, control.signal);
  const chain = { ...status, validators: validatorsOf(status).length };
  assertSameChain(folder, chain, wantedIdentity(settings, chain), settings);
  const ignored = FIXED_WHILE_RUNNING.filter((key) => options[key] !== undefined);
  const caveat = ignored.length > 0 ? `; it keeps its own ${ignored.join(', ')} until it is stopped` : '';
  control.emit({ type: 'notice', message: `The network "${folder.name}" is running already${caveat}` });

  const local = await loadDeployments(settings, status, control);
  await awaitStartup(supervisor, 'ready', control, settings.timeout);
  if (!local) return { supervisor, from: 'running', programs: [] };
  const session = await openSession(sessionInputs(context, supervisor, control), 'blocks');
  return { supervisor, from: 'running', programs: await deployAgain(session, local, settings) };
}

async function findOrigin(context: Context, settings: Settings, options: StartOptions): Promise<Origin> {
  const { folder, surroundings } = context;
  const stored = options.clearStorage ? undefined : await readManifest(folder);
  if (!options.snapshot) return { stored };
  if (stored) {
    throw new DevnetError(
      'SETTINGS_MISMATCH',
      `The network "${folder.name}" has a chain, which --snapshot would replace`,
      ['add --clear-storage, or choose another --name'],
    );
  }
  // A throwaway network has no snapshots of its own, and takes them from the storage folder around it.
  const file = new SnapshotStore(
    options.throwaway ? NetworkFolder.locate(options, surroundings) : folder,
    surroundings.cwd,
  ).find(options.snapshot);
  const header = await readSnapshotHeader(file);
  assertFits(options.snapshot, header, wantedIdentity(settings, header));
  return { snapshot: { name: options.snapshot, file, header } };
}

function settingsFor(context: Context, options: StartOptions): Settings {
  const settings = mergeSettings(options, context.surroundings);
  // Ports in devnet.yaml are those of the project's own network, which may be running.
  for (const key of ['restPort', 'nodePort', 'bftPort', 'metricsPort'] as const) {
    if (options.throwaway) settings[key] = options[key];
  }
  return settings;
}

/** Starts, resumes or joins a network, and returns when it is ready and has its programs. */
export async function startNetwork(context: Context, options: StartOptions, hooks: StartHooks = {}): Promise<Started> {
  const { folder } = context;
  const control = controlOf(options);
  const settings = settingsFor(context, options);
  for (;;) {
    throwIfAborted(control.signal);
    const running = await SupervisorClient.find(folder);
    const phase = await running?.call('startup', null, control.signal).then(
      (startup) => startup.phase,
      () => 'stopping',
    );
    if (running && phase !== 'stopping') return join(context, running, settings, options, control);
    if (running && !(await waitForExit(running.record.supervisor, 20_000))) throw running.lost();

    assertNotForeign(folder);
    const origin = await findOrigin(context, settings, options);
    const blueprint = await drawBlueprint(context, settings, origin, options.install, control);
    hooks.vet?.(blueprint);
    for (const message of advisories(blueprint, settings)) control.emit({ type: 'warning', message });

    const boot = new Boot({ context, settings, options, origin, blueprint, control, ...hooks });
    const supervisor = await folder.locked(async () => {
      // Another command may have got here first, and then we begin again from what it left.
      const isUnchanged =
        !(await findRunningLocked(folder)) &&
        (options.clearStorage || isDeepStrictEqual(await readManifest(folder), origin.stored));
      return isUnchanged ? boot.launch() : undefined;
    }, control.signal);
    if (supervisor) return boot.finish(supervisor);
  }
}
