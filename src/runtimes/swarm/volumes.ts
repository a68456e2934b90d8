import type Docker from 'dockerode';
import { DevnetError } from '../../errors.js';
import { CHAIN_MOUNT } from '../docker/container.js';
import { OWNER_LABEL, ROLE_LABEL } from '../docker/daemon.js';
import type { Host } from './hosts.js';
import { awaitOutput, readFinalOutput, uniqueName } from './jobs.js';
import type { Manager } from './manager.js';
import { createService, type ServicePlan } from './services.js';

// A manager cannot remove a volume on another host, but an anonymous volume is removed with its container. So each
// ledger is the anonymous volume of a "holder": a service whose script ends at once, and which is then kept. The node
// mounts the volume under the name that Docker gave it, and removing the holder removes the volume.

export const NODE_LABEL = 'aleo-devnet.node';
const PORTS_LABEL = 'aleo-devnet.ports';
const PRINT_MOUNTS = 'while read -r line; do echo "$line"; done </proc/self/mountinfo';
const VOLUME_NAME = new RegExp(`/([0-9a-f]{64})/_data ${CHAIN_MOUNT} `);

/** Gives the new volume's name. `ports` go into a label, so that other networks avoid them. */
export async function createVolume(
  manager: Manager,
  node: string,
  { host, image, ports }: { host: Host; image: string; ports: number[] },
): Promise<string> {
  const plan: ServicePlan = {
    name: uniqueName(`${node}-volume`),
    role: 'volume',
    host,
    image,
    script: PRINT_MOUNTS,
    volume: {},
    labels: { [NODE_LABEL]: node, [PORTS_LABEL]: ports.join() },
  };
  const name = VOLUME_NAME.exec(await awaitOutput(manager, await createService(manager, plan), plan))?.[1];
  if (name) return name;
  throw new DevnetError('DOCKER_FAILED', `${host.name} did not give ${node} a volume of Docker's local driver`, [
    'choose other hosts with --host-label',
  ]);
}

export async function volumeOf(manager: Manager, holder: string): Promise<string | undefined> {
  return VOLUME_NAME.exec((await readFinalOutput(manager, holder)) ?? '')?.[1];
}

/** Lists the holders of every network on the swarm. */
export function listHolders(manager: Manager): Promise<Docker.Service[]> {
  return manager.ask((docker) => docker.listServices({ filters: { label: [`${ROLE_LABEL}=volume`] } }));
}

/** Gives the nodes of this network that have a volume, and the ports of all other networks on the swarm. */
export async function readClaims(manager: Manager): Promise<{ nodes: string[]; reservedPorts: number[] }> {
  const holders = (await listHolders(manager)).map(({ Spec }) => Spec?.Labels ?? {});
  const own = holders.filter((labels) => labels[OWNER_LABEL] === manager.owner);
  const others = holders.filter((labels) => !own.includes(labels));
  return {
    nodes: own.flatMap((labels) => labels[NODE_LABEL] ?? []),
    reservedPorts: others.flatMap((labels) => labels[PORTS_LABEL]?.split(',').map(Number) ?? []),
  };
}
