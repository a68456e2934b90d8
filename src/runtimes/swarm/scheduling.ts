import type { NodeId } from '../../config/topology.js';
import { DevnetError } from '../../errors.js';
import { mapLimited } from '../../support/async.js';
import type { RuntimeSettings } from '../runtime.js';
import { assertMemory, assertReachable, readResources } from './host-checks.js';
import { assignedHost, listHosts, availableHosts, type Host } from './hosts.js';
import { JOBS_AT_ONCE } from './jobs.js';
import type { Manager } from './manager.js';
import { adoptOwner } from './owner.js';
import { choosePorts, FIRST_PORTS } from './ports.js';
import { writeRecord, type SwarmRecord } from './record.js';
import { removeAll } from './removal.js';
import { createVolume, readClaims } from './volumes.js';

/** A node stays on the host of its ledger. A node without a ledger goes to the host with the fewest nodes. */
function chooseHosts({ nodes, hostLabel }: RuntimeSettings, hosts: Host[], { seats }: SwarmRecord): Map<NodeId, Host> {
  const layout = new Map<NodeId, Host>();
  for (const node of nodes) {
    const assignment = seats[node.name];
    if (assignment) layout.set(node, assignedHost(hosts, node.name, assignment));
  }
  const loadOf = (host: Host): number => [...layout.values()].filter((each) => each === host).length;
  for (const node of nodes.filter((each) => !layout.has(each))) {
    const available = availableHosts(hosts, hostLabel);
    const emptiest = available.reduce((best, host) => (loadOf(host) < loadOf(best) ? host : best));
    layout.set(node, emptiest);
  }
  return layout;
}

function assertVolumesExist({ seats }: SwarmRecord, withVolume: string[]): void {
  const [node, assignment] = Object.entries(seats).find(([name]) => !withVolume.includes(name)) ?? [];
  if (!assignment) return;
  const message = `The swarm has no ledger of ${node} on ${assignment.hostName} for this folder`;
  throw new DevnetError('STORAGE_DAMAGED', message, [
    "if the network's folder was moved or copied, use it where it was made",
    'if its services were removed, start afresh with --clear-storage',
  ]);
}

/** Gives every node a host that has room for it, its ports, and a volume. */
export async function scheduleNodes(
  manager: Manager,
  settings: RuntimeSettings,
  kept?: SwarmRecord,
): Promise<SwarmRecord> {
  const { folder, program: image, memory = 0, megabytesPerNode, namedPorts } = settings;
  const clusterId = await adoptOwner(manager, kept);
  const empty = { format: 1, ports: FIRST_PORTS, seats: {} } as const;
  const record: SwarmRecord = { ...empty, ...kept, manager: manager.address, clusterId };
  const owner = { id: manager.owner, folder };
  const isFresh = Object.keys(record.seats).length === 0;
  await writeRecord(folder, isFresh ? { ...record, owner } : record);
  // An earlier network in this place may have been deleted, and not cleaned.
  if (isFresh) await removeAll(manager);
  const claims = await readClaims(manager);
  assertVolumesExist(record, claims.nodes);
  record.owner = owner;

  const layout = [...chooseHosts(settings, await listHosts(manager), record)];
  const hosts = [...new Set(layout.map(([, host]) => host))];
  const placed = await mapLimited(hosts, JOBS_AT_ONCE, async (host) => {
    const resources = await readResources(manager, host, image);
    const nodes = layout.filter(([, its]) => its === host).map(([node]) => node);
    assertMemory(host, resources, nodes.length, Math.max(memory, megabytesPerNode));
    return nodes.map((node) => ({ node, hostName: host.name, takenPorts: resources.takenPorts }));
  });
  // `--rest-port` is the gateway's, on this machine.
  const named = { ...namedPorts, rest: undefined };
  const { reservedPorts } = await readClaims(manager);
  record.ports = choosePorts(placed.flat(), record.ports, named, reservedPorts);

  await mapLimited(layout, JOBS_AT_ONCE, async ([{ name, index }, host]) => {
    await assertReachable(host, record.ports.rest + index);
    if (record.seats[name]) return;
    const ports = Object.values(record.ports).map((first) => first + index);
    const volume = await createVolume(manager, name, { host, image, ports });
    record.seats[name] = { hostId: host.id, hostName: host.name, volume };
  }).finally(() => writeRecord(folder, record));
  return record;
}
