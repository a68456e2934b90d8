import type Docker from 'dockerode';
import { DevnetError, hasCode } from '../../errors.js';
import { mapLimited, poll } from '../../support/async.js';
import { shownPath } from '../../support/files.js';
import { OWNER_LABEL, removeContainers, unlessGone } from '../docker/daemon.js';
import { removeConfigs } from './configs.js';
import { listHosts, reachableHostIds } from './hosts.js';
import { JOBS_AT_ONCE, runJob } from './jobs.js';
import { Manager, type Role } from './manager.js';
import { adoptOwner } from './owner.js';
import { recordFile, type SwarmRecord } from './record.js';
import { listTasks, removeService, type Task } from './services.js';

const REMOVAL_TIMEOUT_MS = 90_000;

/**
 * Removes the services of some roles, and waits until every host that can be reached has ended their tasks. A host
 * deletes their containers seconds later, so those on the manager's own are deleted here.
 */
async function removeServices(manager: Manager, roles: Role[]): Promise<void> {
  for (const role of roles) {
    for (const { ID } of await manager.ask((docker) => docker.listServices(manager.owned(role))))
      await removeService(manager, ID);
  }
  const removeOwnContainers = async (docker: Docker): Promise<boolean> => {
    const lists = await Promise.all(roles.map((role) => docker.listContainers({ all: true, ...manager.owned(role) })));
    return removeContainers(docker, lists.flat());
  };
  let busy: string[] = [];
  const areGone = async (): Promise<boolean> => {
    const tasks = (await Promise.all(roles.map((role) => listTasks(manager, role)))).flat();
    const hosts = tasks.length > 0 ? await listHosts(manager) : [];
    busy = hosts.filter((host) => host.isReachable && runsOn(tasks, host.id)).map(({ name }) => name);
    return busy.length === 0 && manager.ask(removeOwnContainers);
  };
  if (await poll(areGone, { intervalMs: 200, timeoutMs: REMOVAL_TIMEOUT_MS })) return;
  throw new DevnetError('DOCKER_FAILED', `The network's containers on ${busy.join(', ') || 'the manager'} do not end`, [
    'see the log of the Docker daemon there, and try again',
  ]);
}

function runsOn(tasks: Task[], hostId: string): boolean {
  return tasks.some(({ NodeID }) => NodeID === hostId);
}

/** Removes the network's volumes on the manager's own host. One that is in use is refused until its container is gone. */
async function removeOwnVolumes(manager: Manager): Promise<void> {
  let names: string[] = [];
  const areGone = async (docker: Docker): Promise<boolean> => {
    names = ((await docker.listVolumes(manager.owned())).Volumes ?? []).map(({ Name }) => Name);
    for (const name of names) await docker.getVolume(name).remove().catch(unlessGone);
    return names.length === 0;
  };
  if (await poll(() => manager.ask(areGone), { intervalMs: 200, timeoutMs: REMOVAL_TIMEOUT_MS })) return;
  throw new DevnetError('DOCKER_FAILED', `A container on the manager still uses the network's ledger`, [
    `remove what \`docker ps --all --filter volume=${names[0]}\` shows, and try again`,
  ]);
}

/**
 * Another host deletes a container some time after the manager has forgotten its task, and reports nothing. So this
 * runs an empty job there: by the time that it has ended, the earlier containers are deleted.
 */
async function awaitDeletions(manager: Manager, holders: Task[]): Promise<void> {
  const own = await manager.hostId();
  const hosts = (await listHosts(manager)).filter(({ id, trouble }) => id !== own && !trouble && runsOn(holders, id));
  await mapLimited(hosts, JOBS_AT_ONCE, async (host) => {
    const image = holders.find(({ NodeID }) => NodeID === host.id)?.Spec.ContainerSpec.Image ?? '';
    // A job that fails has waited behind the deletions too.
    await runJob(manager, { host, image, script: 'true' }).catch(() => undefined);
  });
}

async function removeRun(manager: Manager): Promise<void> {
  await removeServices(manager, ['node', 'job']);
  await removeConfigs(manager);
}

export async function removeAll(manager: Manager): Promise<void> {
  await removeRun(manager);
  const holders = await listTasks(manager, 'volume');
  // A volume stays for good if a node's container still has it when its holder goes.
  await awaitDeletions(manager, holders);
  await removeServices(manager, ['volume']);
  await removeOwnVolumes(manager);
  await awaitDeletions(manager, holders);
}

async function withManager<T>(folder: string, record: SwarmRecord, work: (manager: Manager) => Promise<T>): Promise<T> {
  const manager = new Manager(record.manager, folder);
  try {
    await adoptOwner(manager, record);
    return await work(manager);
  } catch (error) {
    if (!hasCode(error, 'DOCKER_UNAVAILABLE', 'SETTINGS_MISMATCH')) throw error;
    throw new DevnetError(error.code, `${error.message}, so the network's services cannot be removed`, [
      'bring that manager back, and try again',
      `if it has moved, edit ${shownPath(recordFile(folder))}; if the swarm is gone for good, delete that file`,
    ]);
  }
}

/** Removes all of a network's Docker objects but its ledgers. */
export function cleanUp(folder: string, record: SwarmRecord): Promise<void> {
  return withManager(folder, record, removeRun);
}

/** Removes everything, and names what is left on hosts that are absent. */
export function discard(folder: string, record: SwarmRecord): Promise<string[]> {
  return withManager(folder, record, async (manager) => {
    await removeAll(manager);
    const present = await reachableHostIds(manager);
    const stranded = Object.values(record.seats).filter(({ hostId }) => !present.includes(hostId));
    return [...new Set(stranded.map(({ hostName }) => hostName))].map((name) => {
      const volumes = stranded.filter(({ hostName }) => hostName === name).map(({ volume }) => volume);
      return `${name} is absent, so its containers and ledgers could not be removed. Once it is back, run there: docker container prune --force --filter label=${OWNER_LABEL}=${manager.owner} && docker volume rm --force ${volumes.join(' ')}`;
    });
  });
}
