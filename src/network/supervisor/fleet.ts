import { PORT_KINDS, DEFAULT_PORTS, type PortKind } from '../../config/topology.js';
import type { Engine } from '../../engines/engine.js';
import { ENGINE_BY_KIND, nodesOf } from '../../engines/engines.js';
import { DevnetError } from '../../errors.js';
import type { Launcher, NodeHandle } from '../../runtimes/runtime.js';
import { RUNTIME_BY_KIND } from '../../runtimes/runtimes.js';
import { finishAll } from '../../support/async.js';
import type { ProcessRecord } from '../../support/processes.js';
import { chooseFrom } from '../../support/words.js';
import type { NetworkFolder } from '../folder.js';
import { LogFile } from '../log-file.js';
import { writeManifest } from '../manifest.js';
import { exitFailure } from '../node-failure.js';
import { PortClaims } from '../ports.js';
import { restingStatus, type NodeStatus } from '../status.js';
import { SupervisedNode } from './node.js';
import type { EngineSwap, NodeAction, SupervisorPlan } from './protocol.js';

/** A network's nodes, on their runtime and their ports. */
export class Fleet {
  readonly engine: Engine;
  readonly nodes: SupervisedNode[];
  /** While a network starts, a node's death is the start's failure. */
  restartsAllowed = false;
  holdBlocks: boolean;
  private launcher?: Launcher;
  private closed = false;
  private groupOf = new Map<string, number>();
  private readonly swaps = new Map<string, EngineSwap>();
  private readonly claims = new PortClaims();

  constructor(
    readonly folder: NetworkFolder,
    readonly plan: SupervisorPlan,
    private readonly remember: (process: ProcessRecord) => Promise<void>,
  ) {
    this.engine = ENGINE_BY_KIND[plan.manifest.engine];
    this.holdBlocks = plan.hold;
    const hooks = {
      launch: (node: SupervisedNode) => this.launch(node),
      mayRestart: () => this.restartsAllowed && plan.restart,
      explain: ({ id }: SupervisedNode, ending: string) => {
        const { engineVersion } = this.swaps.get(id.name) ?? plan.manifest;
        return exitFailure(folder, id.name, `${this.engine.binaryName} ${engineVersion}`, ending);
      },
    };
    this.nodes = nodesOf(plan.manifest).map((id) => new SupervisedNode(id, new LogFile(folder.logOf(id.name)), hooks));
  }

  async open(): Promise<void> {
    const { manifest, host, namedPorts, anyPorts } = this.plan;
    const nodes = this.nodes.map((node) => node.id);
    const runtime = RUNTIME_BY_KIND[manifest.runtime];
    const countOf = (kind: PortKind): number =>
      runtime.hostPorts.includes(kind) ? nodes.filter((node) => this.engine.portsOf(node).includes(kind)).length : 0;
    const counts = Object.fromEntries(PORT_KINDS.map((kind) => [kind, countOf(kind)])) as Record<PortKind, number>;
    const preferred = anyPorts ? undefined : (manifest.ports ?? DEFAULT_PORTS);
    const ports = await this.claims.choose({ counts, host, named: namedPorts, preferred });
    manifest.ports = ports;
    await writeManifest(this.folder, manifest);
    this.launcher = await runtime.open({ ...manifest, folder: this.folder.path, nodes, host, ports });
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.allSettled(this.nodes.map((node) => node.perform('stop')));
  }

  async all(action: NodeAction): Promise<void> {
    await finishAll(this.nodes.map((node) => node.perform(action)));
  }

  named(name: string): SupervisedNode {
    const node = this.nodes.find((each) => each.id.name === name);
    if (node) return node;
    throw new DevnetError('UNKNOWN_NODE', `There is no node "${name}"`, [
      chooseFrom(
        name,
        this.nodes.map((each) => each.id.name),
      ),
    ]);
  }

  /** From its next start on, a node runs another engine; without one, the network's own again. */
  swapEngine(name: string, swap?: EngineSwap): void {
    if (swap) this.swaps.set(name, swap);
    else this.swaps.delete(name);
  }

  async partition(names: string[]): Promise<void> {
    if (!this.launcher?.partition) {
      throw new DevnetError('UNSUPPORTED', 'Processes share one loopback, so they cannot be partitioned', [
        'run `aleo-devnet stop`, then `aleo-devnet start --runtime docker`; the chain is kept',
      ]);
    }
    const moved = new Set(names.map((name) => this.named(name).id.name));
    if (moved.size === this.nodes.length) {
      throw new DevnetError('USAGE', 'A partition needs nodes on both sides', [
        'name only some of the nodes, on a network with validators',
      ]);
    }
    const newGroup = Math.max(0, ...this.groupOf.values()) + 1;
    const groups = this.nodes.map(
      ({ id: { name } }) => [name, moved.has(name) ? newGroup : (this.groupOf.get(name) ?? 0)] as const,
    );
    const groupOf = new Map(moved.size > 0 ? groups : []);
    await this.launcher.partition(groupOf);
    this.groupOf = groupOf;
  }

  /** All that is known without asking the nodes. */
  describe(): NodeStatus[] {
    return restingStatus(this.folder, this.plan.manifest, this.plan.host).nodes.map((resting) => {
      const { state, handle, restarts, failure, lastEnding } = this.named(resting.name);
      const where = {
        pid: handle?.pid ?? null,
        containerId: handle?.containerId,
        group: this.groupOf.get(resting.name),
      };
      return { ...resting, ...where, state, restarts, lastFailure: failure?.message ?? lastEnding };
    });
  }

  private async launch({ id, log }: SupervisedNode): Promise<NodeHandle> {
    if (!this.launcher || this.closed)
      throw new DevnetError('NODE_STATE', 'The network is starting or stopping', ['see `aleo-devnet status`']);
    const { manifest, verbosity, program } = this.plan;
    const [chainDir, scratchDir] = [this.folder.chainOf(id.name), this.folder.scratchOf(id.name)];
    await this.engine.prepare(chainDir, scratchDir, manifest);
    return this.launcher.launch({
      node: id,
      program: this.swaps.get(id.name)?.program ?? program,
      binaryName: this.engine.binaryName,
      chainDir,
      scratchDir,
      invoke: (placement) =>
        this.engine.invocation(id, placement, {
          ...manifest,
          ...this.swaps.get(id.name),
          verbosity,
          holdBlocks: this.holdBlocks,
        }),
      log,
      remember: this.remember,
    });
  }
}
