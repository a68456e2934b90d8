import { mkdir } from 'node:fs/promises';
import type Docker from 'dockerode';
import type { Placement } from '../../config/placement.js';
import { DEFAULT_PORTS, LOOPBACK, type NodeId, type PortKind } from '../../config/topology.js';
import { finishAll, Queue } from '../../support/async.js';
import { newOwner } from '../owner.js';
import type { Launch, Launcher, NodeHandle, RuntimeSettings } from '../runtime.js';
import { CHAIN_MOUNT, runContainer, SCRATCH_MOUNT, toEnvList } from './container.js';
import { containerUser, labelsFor, removeOwned, statusOf, unlessGone, withDocker } from './daemon.js';
import type { ContainerUser } from './daemon.js';
import { findDockerHost } from './find-daemon.js';
import { createLinks, type Link } from './links.js';

const METRICS = `${DEFAULT_PORTS.metrics}/tcp`;
const REST = `${DEFAULT_PORTS.rest}/tcp`;

/** Runs each node in a container that lives as long as the node. Its state stays in the network's folder. */
export class DockerLauncher implements Launcher {
  private readonly host: string;
  private readonly owner: string;
  private readonly prefix: string;
  private readonly labels: Record<string, string>;
  private links: Link[] = [];
  private user?: ContainerUser;
  private groupOf: ReadonlyMap<string, number> = new Map();
  /** Maps each node that has a container to the links that the container is connected to. */
  private readonly connected = new Map<string, Set<Link>>();
  private readonly linkChanges = new Queue();

  constructor(private readonly settings: RuntimeSettings) {
    this.host = settings.dockerHost ?? findDockerHost();
    this.owner = settings.owner ?? newOwner(settings.folder);
    this.prefix = `aleo-devnet-${this.owner}`;
    this.labels = labelsFor(settings.folder, this.owner);
  }

  async open(): Promise<this> {
    await removeOwned(this.host, this.settings.folder, this.owner);
    await withDocker(this.host, async (docker) => {
      this.user = await containerUser(docker);
      await docker.createNetwork({ Name: this.prefix, Labels: this.labels });
      this.links = await createLinks(docker, this.settings.nodes, this.prefix, this.labels);
    });
    return this;
  }

  launch(launch: Launch): Promise<NodeHandle> {
    const { name } = launch.node;
    return withDocker(this.host, async (docker) => {
      await mkdir(launch.scratchDir, { recursive: true });
      const container = await this.create(docker, launch);
      const links = new Set<Link>();
      const forget = (): void => void (this.connected.get(name) === links && this.connected.delete(name));
      try {
        await this.linkChanges.run(async () => {
          this.connected.set(name, links);
          await this.connectToGroup(docker, name);
        });
        const handle = await runContainer(container, (chunk) => launch.log.write(chunk));
        return { ...handle, ended: handle.ended.finally(forget) };
      } catch (error) {
        forget();
        await container.remove({ force: true }).catch(unlessGone);
        throw error;
      }
    });
  }

  bftAddressesOf({ name }: NodeId): string[] {
    return this.links.flatMap(({ addresses }) => (name in addresses ? `${addresses[name]}:${DEFAULT_PORTS.bft}` : []));
  }

  partition(groupOf: ReadonlyMap<string, number>): Promise<void> {
    return this.changeLinks(() => (this.groupOf = groupOf));
  }

  setMembers(nodes: NodeId[]): Promise<void> {
    return this.changeLinks(async (docker) => {
      this.settings.nodes = nodes;
      this.links.push(...(await createLinks(docker, nodes, this.prefix, this.labels, this.links)));
    });
  }

  private changeLinks(change: (docker: Docker) => unknown): Promise<void> {
    return this.linkChanges.run(() =>
      withDocker(this.host, async (docker) => {
        await change(docker);
        await finishAll([...this.connected.keys()].map((name) => this.connectToGroup(docker, name)));
      }),
    );
  }

  /** After a request that failed, the node's last container may still have the name. */
  private async create(docker: Docker, launch: Launch): Promise<Docker.Container> {
    try {
      return await docker.createContainer(this.containerOptions(launch));
    } catch (error) {
      if (statusOf(error) !== 409) throw error;
      await docker.getContainer(`${this.prefix}-${launch.node.name}`).remove({ force: true }).catch(unlessGone);
      return docker.createContainer(this.containerOptions(launch));
    }
  }

  /** Connects a container to the links within its own group, and disconnects it from the others. */
  private async connectToGroup(docker: Docker, name: string): Promise<void> {
    const connected = this.connected.get(name) ?? new Set();
    const Container = `${this.prefix}-${name}`;
    for (const link of this.links.filter((each) => name in each.addresses)) {
      const wanted = Object.keys(link.addresses).every((end) => this.groupOf.get(end) === this.groupOf.get(name));
      if (wanted === connected.has(link)) continue;
      const network = docker.getNetwork(link.network);
      if (wanted) {
        await network.connect({ Container, EndpointConfig: { IPAMConfig: { IPv4Address: link.addresses[name] } } });
        connected.add(link);
      } else {
        await network.disconnect({ Container }).catch(unlessGone);
        connected.delete(link);
      }
    }
  }

  private place(node: NodeId): Placement {
    const listen = (kind: PortKind): string => `0.0.0.0:${DEFAULT_PORTS[kind]}`;
    const peers = this.settings.nodes
      .filter((id) => id.name !== node.name)
      .map((id) => {
        const link = this.links.find(({ addresses }) => node.name in addresses && id.name in addresses);
        const address = link?.addresses[id.name];
        return { id, node: `${address}:${DEFAULT_PORTS.node}`, bft: `${address}:${DEFAULT_PORTS.bft}` };
      });
    return {
      listen: { rest: listen('rest'), node: listen('node'), bft: listen('bft'), metrics: listen('metrics') },
      peers,
      chainDir: CHAIN_MOUNT,
      scratchDir: SCRATCH_MOUNT,
    };
  }

  private containerOptions(launch: Launch): Docker.ContainerCreateOptions {
    const { node } = launch;
    const { host, cpus, memory, portOf } = this.settings;
    const { args, env } = launch.invoke(this.place(node));
    const PortBindings = {
      [REST]: [{ HostIp: host, HostPort: String(launch.restPort) }],
      ...(node.role === 'validator' && {
        [METRICS]: [{ HostIp: LOOPBACK, HostPort: String(portOf(node, 'metrics')) }],
      }),
    };
    return {
      name: `${this.prefix}-${node.name}`,
      Image: launch.program,
      Entrypoint: [launch.binaryName],
      Cmd: args,
      Env: toEnvList(env),
      User: this.user?.User,
      WorkingDir: CHAIN_MOUNT,
      Labels: this.labels,
      ExposedPorts: Object.fromEntries(Object.keys(PortBindings).map((port) => [port, {}])),
      HostConfig: {
        UsernsMode: this.user?.UsernsMode,
        NetworkMode: this.prefix,
        PortBindings,
        Mounts: [
          { Type: 'bind', Source: launch.chainDir, Target: CHAIN_MOUNT },
          { Type: 'bind', Source: launch.scratchDir, Target: SCRATCH_MOUNT },
        ],
        // The log is in the network's folder, where it rotates.
        LogConfig: { Type: 'none', Config: {} },
        NanoCpus: cpus && Math.round(cpus * 1e9),
        Memory: memory && memory * 2 ** 20,
      },
    };
  }
}
