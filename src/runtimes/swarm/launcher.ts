import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Placement } from '../../config/placement.js';
import { hostAndPort, LOOPBACK, type NodeId, type PortKind } from '../../config/topology.js';
import { DevnetError } from '../../errors.js';
import { poll, Queue } from '../../support/async.js';
import { isFolder, namesIn } from '../../support/files.js';
import { CHAIN_MOUNT, SCRATCH_MOUNT } from '../docker/container.js';
import { openRelay } from '../relay.js';
import type { Launch, Launcher, NodeHandle, RuntimeSettings } from '../runtime.js';
import { uploadConfigs } from './configs.js';
import { assignedHost, listHosts } from './hosts.js';
import { Manager } from './manager.js';
import { NodeService, RUN_NODE } from './node-service.js';
import { readRecord, type Assignment, type SwarmRecord } from './record.js';
import { scheduleNodes } from './scheduling.js';
import { createService, hasEnded, removeService, type ServicePlan } from './services.js';
import { TaskPoller } from './task-poller.js';
import { NODE_LABEL } from './volumes.js';

const REMOVAL_TIMEOUT_MS = 60_000;

/** An engine prepares empty folders in the local chain folder, and needs the same ones in its volume. */
function emptyFoldersIn(chainDir: string): string[] {
  return readdirSync(chainDir, { recursive: true, encoding: 'utf8' }).filter(
    (path) => isFolder(join(chainDir, path)) && namesIn(join(chainDir, path)).length === 0,
  );
}

/** Runs each node as a service on the network of the host that has its ledger, and relays its REST to this machine. */
export class SwarmLauncher implements Launcher {
  private readonly relays = new Map<string, () => void>();
  /** The manager gets one change at a time, so that few connections are needed. */
  private readonly changes = new Queue();
  /** Each host's address is kept by its id, since a host that leaves the swarm is still some node's peer. */
  private readonly addresses: Map<string, string>;

  private constructor(
    private readonly settings: RuntimeSettings,
    private readonly manager: Manager,
    private readonly record: SwarmRecord,
    private readonly poller: TaskPoller,
  ) {
    this.addresses = new Map(poller.hosts.map(({ id, address }) => [id, address]));
  }

  static async open(settings: RuntimeSettings): Promise<SwarmLauncher> {
    const kept = readRecord(settings.folder);
    const manager = Manager.find(settings.folder, kept);
    const record = await scheduleNodes(manager, settings, kept);
    return new SwarmLauncher(settings, manager, record, new TaskPoller(manager, await listHosts(manager)));
  }

  hostOf(node: string): { name: string; isDown: boolean } {
    const { hostId, hostName } = this.assignmentOf(node);
    return { name: hostName, isDown: !this.poller.hosts.some(({ id, trouble }) => id === hostId && !trouble) };
  }

  bftAddressesOf(node: NodeId): string[] {
    return [this.addressOf(node, 'bft')];
  }

  async launch(launch: Launch): Promise<NodeHandle> {
    const { manager, poller, settings } = this;
    const { node, restPort, chainDir, scratchDir } = launch;
    await this.removePrevious(node.name);
    const assignment = this.assignmentOf(node.name);
    const host = assignedHost(poller.hosts, node.name, assignment);
    this.addresses.set(host.id, host.address);
    const { args, env } = launch.invoke(this.place(node));
    const plan: ServicePlan = {
      name: node.name,
      role: 'node',
      host,
      image: launch.program,
      script: RUN_NODE,
      args: [launch.binaryName, ...args],
      env,
      labels: { [NODE_LABEL]: node.name },
      volume: { name: assignment.volume },
      emptyFolders: emptyFoldersIn(chainDir),
      configs: await this.changes.run(() => uploadConfigs(manager, scratchDir)),
      limits: { cpus: settings.cpus, memory: settings.memory },
    };

    this.relays.get(node.name)?.();
    const rest = { host: host.address, port: this.record.ports.rest + node.index };
    const closeRelay = await openRelay({ host: settings.host, port: restPort }, rest);
    this.relays.set(node.name, closeRelay);
    try {
      const id = await this.changes.run(() => createService(manager, plan));
      return await new NodeService(manager, poller, id, plan).follow((chunk) => launch.log.write(chunk), closeRelay);
    } catch (error) {
      closeRelay();
      throw error;
    }
  }

  /** On a host that was only cut off, the node's last container runs until the host hears of its removal. */
  private async removePrevious(node: string): Promise<void> {
    await this.changes.run(() => removeService(this.manager, `${this.manager.prefix}-${node}`));
    const isRemoved = async (): Promise<boolean | undefined> =>
      (await this.poller.next())?.tasks.every(
        (task) => task.Spec.ContainerSpec.Labels[NODE_LABEL] !== node || hasEnded(task),
      ) || this.hostOf(node).isDown;
    await poll(isRemoved, { intervalMs: 0, timeoutMs: REMOVAL_TIMEOUT_MS });
  }

  private assignmentOf(node: string): Assignment {
    const assignment = this.record.seats[node];
    if (assignment) return assignment;
    throw new DevnetError('UNKNOWN_NODE', `${node} has no host on the swarm`, ['stop the network, and start it again']);
  }

  private addressOf({ name, index }: NodeId, kind: PortKind): string {
    return hostAndPort(this.addresses.get(this.assignmentOf(name).hostId) ?? '', this.record.ports[kind] + index);
  }

  private place(node: NodeId): Placement {
    const { ports } = this.record;
    const address = this.addressOf.bind(this);
    const anyAddress = address(node, 'node').startsWith('[') ? '::' : '0.0.0.0';
    const others = this.settings.nodes.filter(({ name }) => name !== node.name);
    return {
      listen: {
        rest: address(node, 'rest'),
        // A snarkOS that listens on one address mistakes every peer at that address for itself.
        node: hostAndPort(anyAddress, ports.node + node.index),
        bft: hostAndPort(anyAddress, ports.bft + node.index),
        metrics: hostAndPort(LOOPBACK, ports.metrics + node.index),
      },
      peers: others.map((id) => ({ id, node: address(id, 'node'), bft: address(id, 'bft') })),
      chainDir: CHAIN_MOUNT,
      scratchDir: SCRATCH_MOUNT,
    };
  }
}
