import { randomInt } from 'node:crypto';
import { networkInterfaces } from 'node:os';
import type Docker from 'dockerode';
import type { NodeId } from '../../config/topology.js';
import { DevnetError, messageOf } from '../../errors.js';
import { mapLimited } from '../../support/async.js';

// Each pair of nodes talks over a small network of its own. Taking some away cuts exactly those connections, in any
// pattern, with no tool inside the container. REST has another network, so a node that is cut off still answers us.

const RANGE = '10.213';
const SUBNET_SIZE = 8;
const SUBNETS_IN_RANGE = 65536 / SUBNET_SIZE;

export interface Link {
  network: string;
  /** Maps the names of the two nodes to their addresses on this network. */
  addresses: Record<string, string>;
}

function addressAt(offset: number): string {
  return `${RANGE}.${offset >> 8}.${offset & 255}`;
}

function takenByHost(): Set<string> {
  const addresses = Object.values(networkInterfaces()).flatMap((each) => each ?? []);
  return new Set(addresses.map(({ address }) => address.split('.').slice(0, 3).join('.')));
}

/** Creates a network on a free /29. Docker's own pools would be used up after some thirty. */
async function createSmallNetwork(
  docker: Docker,
  options: Docker.NetworkCreateOptions,
  avoid: Set<string>,
): Promise<number> {
  for (let attempt = 0; attempt < 50; attempt++) {
    const offset = randomInt(SUBNETS_IN_RANGE) * SUBNET_SIZE;
    if (avoid.has(`${RANGE}.${offset >> 8}`)) continue;
    try {
      await docker.createNetwork({
        ...options,
        IPAM: { Driver: 'default', Config: [{ Subnet: `${addressAt(offset)}/29` }] },
      });
      return offset;
    } catch (error) {
      // Docker says "overlap" of a subnet that is taken, and Podman says "already used".
      if (!/overlap|already used/i.test(messageOf(error))) throw error;
    }
  }
  throw new DevnetError('DOCKER_FAILED', `No subnet is free in ${RANGE}.0.0/16`, [
    'remove the Docker network that covers that range',
  ]);
}

export function createLinks(
  docker: Docker,
  nodes: NodeId[],
  prefix: string,
  Labels: Record<string, string>,
  existing: Link[] = [],
): Promise<Link[]> {
  const avoid = takenByHost();
  const pairs = nodes.flatMap((one) =>
    nodes.filter((other) => other.index > one.index).map((other) => [one, other] as const),
  );
  const lacking = pairs.filter(
    (pair) => !existing.some(({ addresses }) => pair.every(({ name }) => name in addresses)),
  );
  return mapLimited(lacking, 4, async ([one, other]) => {
    const network = `${prefix}-link-${one.name}-${other.name}`;
    const offset = await createSmallNetwork(docker, { Name: network, Internal: true, Labels }, avoid);
    return { network, addresses: { [one.name]: addressAt(offset + 2), [other.name]: addressAt(offset + 3) } };
  });
}
