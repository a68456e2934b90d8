import { DevnetError } from '../../errors.js';
import type { Manager } from './manager.js';
import type { Assignment } from './record.js';

/** A machine of the swarm. Docker calls it a node, which here means a node of the chain. */
export interface Host {
  id: string;
  name: string;
  address: string;
  labels: Record<string, string>;
  isReachable: boolean;
  /** Says why the host can run nothing, such as `is down`. */
  trouble?: string;
}

interface SwarmNode {
  ID: string;
  Spec: { Availability: string; Labels?: Record<string, string> };
  Description: { Hostname?: string; Engine?: { Labels?: Record<string, string> } };
  Status: { State: string; Addr: string };
  ManagerStatus?: { Addr: string };
}

function toHost({ ID, Spec, Description, Status, ManagerStatus }: SwarmNode): Host {
  // A manager that has just restarted knows nothing of any host, and their containers run on.
  const isReachable = Status.State !== 'down';
  const inactive = Spec.Availability === 'active' ? undefined : `has the availability "${Spec.Availability}"`;
  return {
    id: ID,
    name: Description.Hostname ?? ID,
    // A manager may report 0.0.0.0 for itself.
    address: ManagerStatus?.Addr.replace(/^\[?(.*?)\]?:\d+$/, '$1') ?? Status.Addr,
    labels: { ...Description.Engine?.Labels, ...Spec.Labels },
    isReachable,
    trouble: isReachable ? inactive : 'is down',
  };
}

export async function listHosts(manager: Manager): Promise<Host[]> {
  const nodes = (await manager.ask((docker) => docker.listNodes())) as SwarmNode[];
  return nodes.map(toHost).sort((one, other) => one.name.localeCompare(other.name, 'en', { numeric: true }));
}

export async function reachableHostIds(manager: Manager): Promise<string[]> {
  return (await listHosts(manager)).filter((host) => host.isReachable).map(({ id }) => id);
}

/** `label` is `KEY` or `KEY=VALUE`. Without one, every host has it. */
export function hasLabel({ labels }: Host, label?: string): boolean {
  return Object.entries(labels).some(([key, value]) => [key, `${key}=${value}`].includes(label ?? '')) || !label;
}

/** Gives the hosts that new nodes may go to, and throws if there are none. */
export function availableHosts(hosts: Host[], label?: string): Host[] {
  const labelled = hosts.filter((host) => hasLabel(host, label));
  const available = labelled.filter((host) => !host.trouble);
  if (available.length > 0) return available;
  if (labelled.length === 0) {
    const names = hosts.map((host) => host.name).join(', ');
    throw new DevnetError('INVALID_SETTINGS', `None of the swarm's hosts (${names}) has the label ${label}`, [
      `add it with \`docker node update --label-add ${label} HOST\`, or leave --host-label out`,
    ]);
  }
  const troubles = labelled.map(({ name, trouble }) => `${name} ${trouble}`).join(', ');
  throw new DevnetError('DOCKER_UNAVAILABLE', `No host can take a node: ${troubles}`, ['see `docker node ls`']);
}

/** Gives the host that holds a node's ledger, and throws if that host is unavailable. */
export function assignedHost(hosts: Host[], node: string, { hostId, hostName }: Assignment): Host {
  const host = hosts.find(({ id }) => id === hostId);
  if (host && !host.trouble) return host;
  const trouble = host?.trouble ?? 'has left the swarm';
  throw new DevnetError('DOCKER_UNAVAILABLE', `${hostName}, which holds the ledger of ${node}, ${trouble}`, [
    ...(host ? [`bring ${hostName} back, until \`docker node ls\` shows it ready and active`] : []),
    'if it is gone for good, start afresh with --clear-storage',
  ]);
}
