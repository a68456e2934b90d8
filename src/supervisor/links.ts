import { DevnetError } from '../errors.js';
import type { NodeStatus } from '../health/status.js';
import type { Runtime } from '../runtimes/runtime.js';
import type { NodeLauncher } from './node-launcher.js';
import type { SupervisedNode } from './node.js';

/** Partitions a network, and slows the links between its nodes. */
export class Links {
  private groupOf = new Map<string, number>();

  constructor(
    private readonly runtime: Runtime,
    private readonly launcher: NodeLauncher,
  ) {}

  get isPartitioned(): boolean {
    return this.groupOf.size > 0;
  }

  of(name: string): Pick<NodeStatus, 'group' | 'delay'> {
    return { group: this.groupOf.get(name), delay: this.launcher.runtime?.delayOf?.(name) };
  }

  /** Puts some nodes on a side of their own. With none, all are joined again. */
  async partition(
    names: string[],
    nodes: { list: SupervisedNode[]; named(name: string): SupervisedNode },
  ): Promise<void> {
    const launcher = this.launcher.runtime;
    if (!launcher?.partition) {
      if (launcher?.hostOf)
        throw new DevnetError(
          'UNSUPPORTED',
          "Nodes on a swarm share their hosts' networks, so they cannot be partitioned",
          ['use a network with --runtime docker'],
        );
      throw new DevnetError('UNSUPPORTED', 'Processes share one loopback, so they cannot be partitioned', [
        nodes.list.length > 1
          ? 'run `aleo-devnet stop`, then `aleo-devnet start --runtime docker`; the chain is kept'
          : 'use a network of several nodes, started with --validators 4 --runtime docker',
      ]);
    }
    const moved = names.map((name) => nodes.named(name));
    if (nodes.list.every((node) => moved.includes(node))) {
      throw new DevnetError('USAGE', 'A partition needs nodes on both sides', [
        'name only some of the nodes, on a network with validators',
      ]);
    }
    const newGroup = Math.max(0, ...this.groupOf.values()) + 1;
    const groups = nodes.list.map(
      (node) => [node.id.name, moved.includes(node) ? newGroup : (this.groupOf.get(node.id.name) ?? 0)] as const,
    );
    const groupOf = new Map(moved.length > 0 ? groups : []);
    await launcher.partition(groupOf);
    this.groupOf = groupOf;
  }

  async delay(node: SupervisedNode, milliseconds: number): Promise<void> {
    const { name, role } = node.id;
    if (role !== 'validator')
      throw new DevnetError('UNSUPPORTED', `Only a validator's links can be slowed, and ${name} is none`, [
        'name one, on a network with --validators 4',
      ]);
    if (!this.runtime.canDelay)
      throw new DevnetError('UNSUPPORTED', 'Only the links of processes on Linux can be slowed', [
        'use a network with --runtime process',
      ]);
    if (node.state === 'paused' && milliseconds > 0)
      throw new DevnetError('NODE_STATE', `${name} is paused`, [`first run \`aleo-devnet node resume ${name}\``]);
    if (!this.launcher.runtime?.delay?.(node.id, milliseconds) && node.handle) await node.perform('restart');
  }
}
