import { isGiven, PORT_SETTINGS } from '../config/options.js';
import { awaitStartup } from '../connection/await-startup.js';
import { SupervisorClient } from '../connection/client.js';
import { Connection } from '../connection/connection.js';
import { withDeployLock } from '../deploy/deploy.js';
import { completePrograms } from '../deploy/gather.js';
import { DevnetError } from '../errors.js';
import { Origin } from '../fork/origin.js';
import { validatorsOf } from '../health/status.js';
import { readManifest } from '../storage/manifest.js';
import { throwIfAborted } from '../support/async.js';
import { waitForExit } from '../support/processes.js';
import { deployAgain } from './finish.js';
import { assertForkSettings, forkOfChain } from './fork.js';
import { assertSameChain } from './kept-chain.js';
import type { Started, StartRequest } from './options.js';
import { loadLocal } from './plan.js';

const NEED_A_RESTART = [
  'host',
  ...PORT_SETTINGS,
  'allowOrigins',
  'services',
  'blockTime',
  'manualBlocks',
  'verbosity',
  'restart',
  'snarkos',
  'image',
  'cpus',
  'memory',
  'hostLabel',
  'clients',
  'runtime',
  'forkFile',
] as const;

/** The supervisor of a network that runs. One that is stopping is waited out. */
export async function findSupervisor({ folder, control }: StartRequest): Promise<SupervisorClient | undefined> {
  throwIfAborted(control.signal);
  const running = await SupervisorClient.find(folder);
  const startup = await running
    ?.until(control.signal)
    .startup()
    .catch(() => undefined);
  if (!running || (startup && startup.phase !== 'stopping')) return running;
  if (!(await waitForExit(running.record.supervisor, 20_000))) throw running.lost();
  return undefined;
}

export async function join(request: StartRequest, supervisor: SupervisorClient): Promise<Started> {
  const { folder, settings, control } = request;
  if (settings.clearStorage || settings.snapshot) {
    const message = `The network "${folder.name}" is running, so its chain cannot be discarded`;
    throw new DevnetError('NETWORK_RUNNING', message, [`run \`aleo-devnet stop${folder.flags}\` first`]);
  }
  const status = await supervisor.until(control.signal).status();
  const manifest = await readManifest(folder);
  assertSameChain(request, {
    ...status,
    validators: manifest?.validators ?? validatorsOf(status).length,
  });
  const fork = manifest && forkOfChain(request, manifest);
  assertForkSettings(request, fork, status.network);
  const ignored = NEED_A_RESTART.filter((name) => isGiven(settings, name));
  const caveat = ignored.length > 0 ? `; it keeps its own ${ignored.join(', ')} until it is stopped` : '';
  control.emit({ type: 'notice', message: `The network "${folder.name}" is running already${caveat}` });

  const origin = manifest?.fork && new Origin(manifest.fork, status.network, control.signal);
  const local = settings.deployOnlyIfFresh ? undefined : await loadLocal(request, status.network, origin);
  await awaitStartup(supervisor, 'ready', control, settings.timeout);
  if (!local) return { supervisor, from: 'running', programs: [] };
  const session = await Connection.to(request, settings, supervisor).session('blocks');
  const selected = await completePrograms(session, local, {
    ...settings,
    remembered: manifest?.remembered,
    isStart: true,
  });
  const programs = await withDeployLock(folder, control, () => deployAgain(request, session, selected));
  return { supervisor, from: 'running', programs };
}
