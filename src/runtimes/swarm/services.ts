import type { Readable } from 'node:stream';
import type Docker from 'dockerode';
import { DevnetError } from '../../errors.js';
import { CHAIN_MOUNT, forwardOutput, SCRATCH_MOUNT, toEnvList, type OnOutput } from '../docker/container.js';
import { OWNER_LABEL, unlessGone } from '../docker/daemon.js';
import type { Host } from './hosts.js';
import type { Manager, Role } from './manager.js';

const STOP_GRACE_NS = 8e9;

/** Describes a service that runs a shell script once, on one host. */
export interface ServicePlan {
  name: string;
  role: Role;
  host: Host;
  image: string;
  script: string;
  args?: string[];
  env?: Record<string, string>;
  labels?: Record<string, string>;
  /** The volume is mounted as the chain's folder. Without a name, Docker makes one that ends with the container. */
  volume?: { name?: string };
  /** These paths are relative to the chain's folder. */
  emptyFolders?: string[];
  configs?: Docker.ConfigReference[];
  limits?: { cpus?: number; memory?: number };
}

export interface Task {
  ServiceID: string;
  NodeID?: string;
  Spec: { ContainerSpec: { Image: string; Labels: Record<string, string> } };
  Status: { State: string; Err?: string; ContainerStatus?: { ContainerID?: string; ExitCode?: number } };
}

export function hasEnded({ Status }: Task): boolean {
  return ['complete', 'failed', 'rejected', 'shutdown', 'orphaned'].includes(Status.State);
}

function mountsOf({ volume, emptyFolders = [] }: ServicePlan, owner: string): object[] {
  // The swarm reads a volume's labels as templates, which a folder's name could break.
  const VolumeOptions = { Labels: { [OWNER_LABEL]: owner } };
  return [
    ...(volume ? [{ Type: 'volume', Source: volume.name, Target: CHAIN_MOUNT, VolumeOptions }] : []),
    // A shell alone cannot make a folder, and a mount can.
    ...emptyFolders.map((path) => ({ Type: 'tmpfs', Target: `${CHAIN_MOUNT}/${path}` })),
  ];
}

/** Gives the service's id. The swarm never restarts it: that is the supervisor's to decide. */
export async function createService(manager: Manager, plan: ServicePlan): Promise<string> {
  const { cpus, memory } = plan.limits ?? {};
  const Labels = { ...manager.labels(plan.role), ...plan.labels };
  const spec = {
    Name: `${manager.prefix}-${plan.name}`,
    Labels,
    TaskTemplate: {
      ContainerSpec: {
        Image: plan.image,
        Command: ['/bin/sh', '-c', plan.script, 'sh'],
        Args: plan.args,
        Env: toEnvList(plan.env ?? {}),
        Dir: plan.volume ? CHAIN_MOUNT : SCRATCH_MOUNT,
        // Only root can write to a new volume.
        User: '0:0',
        Labels,
        Mounts: mountsOf(plan, manager.owner),
        Configs: plan.configs,
        StopGracePeriod: STOP_GRACE_NS,
        Healthcheck: { Test: ['NONE'] },
      },
      Networks: [{ Target: 'host' }],
      Placement: { Constraints: [`node.id==${plan.host.id}`] },
      // With a number of attempts, an ended task is kept even on a swarm that keeps no history.
      RestartPolicy: { Condition: 'none', MaxAttempts: 1 },
      Resources: { Limits: { NanoCPUs: cpus && Math.round(cpus * 1e9), MemoryBytes: memory && memory * 2 ** 20 } },
      LogDriver: { Name: 'json-file', Options: { 'max-size': '10m', 'max-file': '2' } },
    },
  };
  const noAuth = {} as Docker.AuthConfig;
  const made = await manager.ask((docker) => docker.createService(noAuth, spec as Docker.ServiceSpec));
  return (made as unknown as Docker.Service).id;
}

export function removeService(manager: Manager, idOrName: string): Promise<void> {
  return manager.ask((docker) => docker.getService(idOrName).remove().catch(unlessGone));
}

export function listTasks(manager: Manager, role?: Role): Promise<Task[]> {
  return manager.ask((docker) => docker.listTasks(manager.owned(role)));
}

/** Passes a service's output on, and gives the stream that it comes through. */
export function readOutput(
  manager: Manager,
  service: string,
  options: { follow?: boolean; tail?: number },
  onOutput: OnOutput,
): Promise<Readable> {
  return manager.ask(async (docker) => {
    // dockerode gives a stream only when following.
    const request = {
      path: `/services/${service}/logs?`,
      method: 'GET',
      isStream: true,
      statusCodes: { 200: true },
      options: { stdout: true, stderr: true, ...options },
    };
    const stream = await new Promise<Readable>((resolve, reject) =>
      docker.modem.dial(request, (error, result) => (error ? reject(error) : resolve(result as Readable))),
    );
    forwardOutput(docker.modem, stream, onOutput);
    return stream.on('error', () => undefined);
  });
}

/** Gives the error for a task whose container never ran, and undefined for any other task. */
export function startFailure(task: Task, { host, image }: ServicePlan): DevnetError | undefined {
  const { State, Err = '' } = task.Status;
  if (!['rejected', 'failed'].includes(State) || Err.includes('non-zero exit')) return undefined;
  if (/no such image|pull access|manifest/i.test(Err))
    return new DevnetError('DOCKER_PULL_FAILED', `${host.name} lacks the image ${image}, and could not pull it`, [
      `on ${host.name}, run \`docker pull ${image}\`, or \`docker load\` it`,
      'or choose other hosts with --host-label',
    ]);
  if (Err.includes('/bin/sh'))
    return new DevnetError('ENGINE_UNUSABLE', `The image ${image} on ${host.name} has no /bin/sh that runs: ${Err}`, [
      'use an image with a shell, built for that host',
    ]);
  return new DevnetError('DOCKER_FAILED', `${host.name} could not start a container: ${Err}`, [
    `see the log of the Docker daemon on ${host.name}`,
  ]);
}
