import { DEFAULT_PORTS, PORT_KINDS, type NodeId, type PortKind, type Ports } from '../../config/topology.js';
import { DevnetError } from '../../errors.js';

/** The REST ports differ from the gateway's, since the user's machine may be one of the hosts. */
export const FIRST_PORTS: Ports = { ...DEFAULT_PORTS, rest: 3530 };
const RANGES_TRIED = 30;

/** `takenPorts` are the ports that something already listens on at the node's host. */
interface NodeOnHost {
  node: NodeId;
  hostName: string;
  takenPorts: ReadonlySet<number>;
}

/**
 * Chooses the first node's ports. Every node adds its index, on whichever host, so a port identifies its node.
 * `reserved` are the ports of other networks, whose nodes may be down just now.
 */
export function choosePorts(placed: NodeOnHost[], preferred: Ports, named: Partial<Ports>, reserved: number[]): Ports {
  const ports = { ...preferred };
  const claimed = new Set<number>();
  const rangeFrom = (first: number): number[] => placed.map(({ node }) => first + node.index);
  const blocked = (first: number): NodeOnHost | undefined =>
    placed.find(({ node, takenPorts }) => takenPorts.has(first + node.index) || claimed.has(first + node.index));

  const requireFree = (kind: PortKind, first: number): number => {
    if (first + placed.length > 65536)
      throw new DevnetError('INVALID_SETTINGS', `${placed.length} ports from ${first} go past 65535`, [
        `lower --${kind}-port`,
      ]);
    const conflict = blocked(first);
    if (!conflict) return first;
    const { node, hostName } = conflict;
    const message = `Port ${first + node.index} is taken on ${hostName}, where ${node.name} needs it`;
    throw new DevnetError('PORT_IN_USE', message, [
      `free it on ${hostName}, choose another --${kind}-port, or leave that out to get a free one`,
    ]);
  };
  const search = (kind: PortKind): number => {
    const stride = Math.ceil(placed.length / 10) * 10;
    const candidates = Array.from({ length: RANGES_TRIED }, (_, step) => preferred[kind] + step * stride);
    const isFree = (first: number): boolean =>
      !blocked(first) && !rangeFrom(first).some((port) => reserved.includes(port));
    const found = candidates.find(isFree);
    if (found !== undefined) return found;
    const hosts = [...new Set(placed.map(({ hostName }) => hostName))].join(', ');
    throw new DevnetError('PORT_IN_USE', `No range of ${kind} ports near ${preferred[kind]} is free on ${hosts}`, [
      'remove some networks from the swarm, with `aleo-devnet clean`',
    ]);
  };

  const namedFirst = PORT_KINDS.toSorted((one, other) => Number(!named[one]) - Number(!named[other]));
  for (const kind of namedFirst) {
    const first = named[kind];
    ports[kind] = first === undefined ? search(kind) : requireFree(kind, first);
    for (const port of rangeFrom(ports[kind])) claimed.add(port);
  }
  return ports;
}
