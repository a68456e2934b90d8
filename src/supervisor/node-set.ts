import { isDeepStrictEqual } from 'node:util';
import { unknownNode, hostAndPort, LOOPBACK, type NodeId } from '../config/topology.js';
import { nodesOf } from '../engines/engines.js';
import { stoppedStatus, type NodeStatus } from '../health/status.js';
import type { NetworkFolder } from '../storage/folder.js';
import { LogFile } from '../storage/log-file.js';
import { writeManifest } from '../storage/manifest.js';
import { finishAll } from '../support/async.js';
import { writeJson } from '../support/files.js';
import type { Links } from './links.js';
import type { NodeLauncher } from './node-launcher.js';
import type { NodePorts } from './node-ports.js';
import { SupervisedNode } from './node.js';
import type { NodeAction, SupervisorPlan } from './protocol.js';

/** The nodes that a network has now. */
export class NodeSet {
  list: SupervisedNode[];
  onDeath?: () => void;
  /** False until the nodes first make blocks, when a death fails the start. A restore has no starter to clear up after it. */
  restartsAllowed = false;

  constructor(
    private readonly folder: NetworkFolder,
    private readonly plan: SupervisorPlan,
    private readonly ports: NodePorts,
    private readonly launcher: NodeLauncher,
    private readonly links: Links,
  ) {
    this.list = nodesOf(plan.manifest).map((id) => this.supervise(id));
  }

  get ids(): NodeId[] {
    return this.list.map((node) => node.id);
  }

  named(name: string): SupervisedNode {
    const node = this.list.find((each) => each.id.name === name);
    if (node) return node;
    const names = this.ids.map((id) => id.name);
    throw unknownNode(name, names);
  }

  async all(action: NodeAction): Promise<void> {
    await finishAll(this.list.map((node) => node.perform(action)));
  }

  /** From now on the network has these nodes, or without a list those that its counts say. New ones are not started. */
  async setMembers(nodes: NodeId[] | undefined): Promise<void> {
    const { manifest } = this.plan;
    if (isDeepStrictEqual(nodes, manifest.nodes)) return;
    const ids = nodesOf({ ...manifest, nodes });
    const isKept = ({ id }: SupervisedNode): boolean => ids.some((each) => isDeepStrictEqual(each, id));
    await finishAll(this.list.filter((node) => !isKept(node)).map((node) => node.perform('stop')));
    for (const id of ids) await this.ports.claimFor(id);
    await this.launcher.runtime?.setMembers?.(ids);
    this.list = ids.map(
      (id) => this.list.filter(isKept).find((node) => node.id.name === id.name) ?? this.supervise(id),
    );
    manifest.nodes = nodes;
    await this.publish();
  }

  /** Writes down which nodes there are, for commands and for Prometheus. */
  async publish(): Promise<void> {
    const { folder, ports } = this;
    await writeManifest(folder, this.plan.manifest);
    const groups = this.ids
      .filter((id) => ports.kindsOf(id).includes('metrics'))
      .map((id) => ({
        targets: [hostAndPort(LOOPBACK, ports.of(id, 'metrics'))],
        labels: { devnet: folder.name, node: id.name },
      }));
    if (groups.length > 0) await writeJson(folder.metricsTargets, groups);
  }

  /** Gives all that is known without asking the nodes. */
  describe(): NodeStatus[] {
    const { runtime } = this.launcher;
    return stoppedStatus(this.folder, this.plan.manifest, this.plan.host).nodes.map((stopped) => {
      const { id, state, handle, restarts, failure, lastEnding } = this.named(stopped.name);
      const machine = runtime?.hostOf?.(id.name);
      const where = {
        host: machine?.name,
        hostDown: machine?.isDown,
        endpoint: this.ports.endpointAt(this.ports.of(id, 'rest')),
        pid: handle?.pid ?? null,
        containerId: handle?.containerId,
        bftAddresses: id.role === 'validator' ? runtime?.bftAddressesOf(id) : undefined,
        ...this.links.of(id.name),
      };
      return { ...stopped, ...where, state, restarts, lastFailure: failure?.message ?? lastEnding };
    });
  }

  async close(): Promise<void> {
    this.launcher.closed = true;
    await Promise.allSettled(this.list.map((node) => node.perform('stop')));
  }

  private supervise(id: NodeId): SupervisedNode {
    const { folder, launcher } = this;
    return new SupervisedNode(id, new LogFile(folder.logOf(id.name)), {
      launch: (node) => launcher.launch(node, folder.chainOf(id.name), this.ports.of(id, 'rest')),
      mayRestart: () => this.restartsAllowed && this.plan.restart,
      isHostDown: () => launcher.runtime?.hostOf?.(id.name).isDown ?? false,
      exitFailure: (ending) => launcher.exitFailure(id, ending),
      onDeath: () => this.onDeath?.(),
    });
  }
}
