import { DevnetError } from '../../errors.js';
import { ROLE_LABEL } from '../docker/daemon.js';
import type { Host } from './hosts.js';
import { outputOf, printedBy, uniqueName } from './jobs.js';
import type { Manager } from './manager.js';
import { CHAIN_MOUNT, createService, type ServicePlan } from './services.js';

// A manager cannot remove a volume on another host, and only one without a name goes when its container does. So each
// ledger's volume is such a one, of a service that ends at once and stays. The node mounts it under the name that
// Docker gave it, and removing that service removes the volume.

export const NODE_LABEL = 'aleo-devnet.node';
const PORTS_LABEL = 'aleo-devnet.ports';
const PRINT_MOUNTS = 'while read -r line; do echo "$line"; done </proc/self/mountinfo';
const VOLUME_NAME = new RegExp(`/([0-9a-f]{64})/_data ${CHAIN_MOUNT} `);

/** Gives its name. `ports` are shown to other networks, which keep off them. */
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
  const name = VOLUME_NAME.exec(await outputOf(manager, await createService(manager, plan), plan))?.[1];
  if (name) return name;
  throw new DevnetError('DOCKER_FAILED', `${host.name} did not give ${node} a volume of Docker's local driver`, [
    'choose other hosts with --host-label',
  ]);
}

/** The name of the volume that a service holds. */
export async function volumeOf(manager: Manager, holder: string): Promise<string | undefined> {
  return VOLUME_NAME.exec((await printedBy(manager, holder)) ?? '')?.[1];
}

/** The nodes of this network that have a volume, and the ports of all other networks on the swarm. */
export async function readClaims(manager: Manager): Promise<{ nodes: string[]; reservedPorts: number[] }> {
  const list = async (query: object): Promise<[string, Record<string, string>][]> =>
    (await manager.ask((docker) => docker.listServices(query))).map(({ ID, Spec }) => [ID, Spec?.Labels ?? {}]);
  const own = new Map(await list(manager.owned('volume')));
  const others = (await list({ filters: { label: [`${ROLE_LABEL}=volume`] } })).filter(([id]) => !own.has(id));
  return {
    nodes: [...own.values()].flatMap((labels) => labels[NODE_LABEL] ?? []),
    reservedPorts: others.flatMap(([, labels]) => labels[PORTS_LABEL]?.split(',').map(Number) ?? []),
  };
}
