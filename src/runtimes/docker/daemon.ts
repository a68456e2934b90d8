import Docker from 'dockerode';
import { DevnetError, hasCode, isError, messageOf, systemCode } from '../../errors.js';
import { finishAll, poll, settlesWithin } from '../../support/async.js';
import { ok, warning, type CheckResult } from '../../support/checkup.js';
import { findDockerHost } from './find-daemon.js';

export const OWNER_LABEL = 'aleo-devnet.owner';
export const FOLDER_LABEL = 'aleo-devnet.folder';
/** Only a swarm's services and containers have this label. */
export const ROLE_LABEL = 'aleo-devnet.role';

export function labelsFor(folder: string, owner: string): Record<string, string> {
  return { [OWNER_LABEL]: owner, [FOLDER_LABEL]: folder };
}

function dockerAt(host: string): Docker {
  // dockerode reads DOCKER_HOST by itself, so every field that it may have filled is given.
  if (host.startsWith('unix://'))
    return new Docker({ socketPath: host.slice('unix://'.length), host: undefined, protocol: 'http' });
  const [, address, port] = /^tcp:\/\/(localhost|127\.[\d.]+):(\d+)\/?$/.exec(host) ?? [];
  if (address) return new Docker({ host: address, port, socketPath: undefined });
  throw new DevnetError(
    'UNSUPPORTED',
    `The Docker daemon at ${host} is not on this machine, so it cannot mount the network's folder`,
    ['point DOCKER_HOST or the Docker context at a local daemon', 'or use --runtime swarm'],
  );
}

export function statusOf(error: unknown): number | undefined {
  return isError(error) && 'statusCode' in error ? Number(error.statusCode) : undefined;
}

export function dockerError(error: unknown, host: string): DevnetError {
  if (error instanceof DevnetError) return error;
  const code = systemCode(error);
  if (code === 'EACCES' || code === 'EPERM') {
    return new DevnetError('DOCKER_PERMISSION', `You may not use the Docker daemon at ${host}`, [
      'add yourself to the docker group and log in again, or use rootless Docker',
    ]);
  }
  if (statusOf(error) !== undefined)
    return new DevnetError('DOCKER_FAILED', `Docker refused: ${messageOf(error).trim()}`, ["see the daemon's log"]);
  return new DevnetError('DOCKER_UNAVAILABLE', `No Docker daemon answers at ${host} (${code ?? messageOf(error)})`, [
    'start Docker, or set DOCKER_HOST',
    'or use --runtime process',
  ]);
}

/** Runs requests against a daemon, giving their failures a code. */
export async function withDocker<T>(host: string, work: (docker: Docker) => Promise<T>): Promise<T> {
  try {
    return await work(dockerAt(host));
  } catch (error) {
    throw dockerError(error, host);
  }
}

export function dockerVersion(host: string): Promise<string> {
  return withDocker(host, async (docker) => {
    const version = docker.version();
    if (!(await settlesWithin(version, 10_000))) throw new Error('no answer in 10 s');
    return (await version).Version;
  });
}

export async function checkDaemon(): Promise<CheckResult> {
  try {
    const host = findDockerHost();
    return ok(`${await dockerVersion(host)} at ${host}`);
  } catch (error) {
    if (!hasCode(error, 'DOCKER_UNAVAILABLE', 'DOCKER_PERMISSION', 'DOCKER_FAILED', 'UNSUPPORTED')) throw error;
    return warning(`${error.message}; it is needed only for --runtime docker`, error.suggestions[0] ?? '');
  }
}

/** Makes a handler for `catch` that ignores the daemon's answers with these HTTP statuses. */
export function ignoreStatus(...statuses: number[]): (error: unknown) => undefined {
  return (error) => {
    if (!statuses.includes(statusOf(error) ?? 0)) throw error;
  };
}

/** Ignores the failure for an object that is gone, is being removed, or is in the wanted state already. */
export const unlessGone = ignoreStatus(304, 404, 409);

/** Returns true if the list is empty. Others may be removing containers too, so call it until then. */
export async function removeContainers(docker: Docker, containers: Docker.ContainerInfo[]): Promise<boolean> {
  await finishAll(containers.map(({ Id }) => docker.getContainer(Id).remove({ force: true }).catch(unlessGone)));
  return containers.length === 0;
}

/**
 * Removes the containers and networks that carry a network's label, and nothing else. A run of an earlier release has
 * no recorded owner, and is known by its folder: the daemon mounts that path, so no other network can have it.
 */
export function removeOwned(host: string, folder: string, owner?: string): Promise<void> {
  const filters = { label: owner ? [`${OWNER_LABEL}=${owner}`] : [OWNER_LABEL, `${FOLDER_LABEL}=${folder}`] };
  return withDocker(host, async (docker) => {
    const list = async (): Promise<Docker.ContainerInfo[]> =>
      (await docker.listContainers({ all: true, filters })).filter(({ Labels }) => !(ROLE_LABEL in Labels));
    await poll(async () => removeContainers(docker, await list()), { intervalMs: 50, timeoutMs: 30_000 });
    const networks = await docker.listNetworks({ filters });
    await finishAll(networks.map(({ Id }) => docker.getNetwork(Id).remove().catch(unlessGone)));
  });
}

export interface ContainerUser {
  User: string;
  UsernsMode?: 'host';
}

/**
 * A container must write its files as the user. Under a rootless daemon, the container's root is that user. A daemon
 * with `userns-remap` would turn our id into one that cannot write our folder, unless the container opts out.
 */
export async function containerUser(docker: Docker): Promise<ContainerUser> {
  const { SecurityOptions = [] } = (await docker.info()) as { SecurityOptions?: string[] };
  const has = (name: string): boolean => SecurityOptions.some((option) => option.includes(name));
  if (has('rootless')) return { User: '0:0' };
  return {
    User: `${process.getuid?.() ?? 0}:${process.getgid?.() ?? 0}`,
    UsernsMode: has('userns') ? 'host' : undefined,
  };
}
