import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { endpointOf, hostAndPort, LOOPBACK, type NodeId } from '../config/topology.js';
import type { Engine } from '../engines/engine.js';
import { ENGINE_BY_KIND, nodesOf } from '../engines/engines.js';
import { DevnetError } from '../errors.js';
import { exitFailure } from '../health/node-failure.js';
import { restingStatus, type NodeStatus } from '../health/status.js';
import type { Launcher, NodeHandle } from '../runtimes/runtime.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import type { NetworkFolder } from '../storage/folder.js';
import { LogFile } from '../storage/log-file.js';
import { writeManifest } from '../storage/manifest.js';
import { finishAll } from '../support/async.js';
import { readByStart, writeJson } from '../support/files.js';
import type { ProcessRecord } from '../support/processes.js';
import { chooseFrom } from '../support/words.js';
import { Links } from './links.js';
import { NodePorts } from './node-ports.js';
import { SupervisedNode } from './node.js';
import type { EngineSwap, NodeAction, SupervisorPlan } from './protocol.js';

/** A second process of a node, open on a copy of a checkpoint, in a folder that can become the chain. */
export interface Spare {
  staged: string;
  restPort: number;
  handle: NodeHandle;
}

/** A network's nodes, on their runtime and their ports. */
export class Fleet {
  readonly engine: Engine;
  readonly links: Links;
  nodes: SupervisedNode[];
  onDeath?: () => void;
  /** While a network starts, a node's death is the start's failure. */
  restartsAllowed = false;
  holdBlocks: boolean;
  closed = false;
  private launcher?: Launcher;
  private readonly swaps = new Map<string, EngineSwap>();
  private readonly ports: NodePorts;

  constructor(
    readonly folder: NetworkFolder,
    readonly plan: SupervisorPlan,
    private readonly remember: (process: ProcessRecord) => Promise<void>,
  ) {
    this.engine = ENGINE_BY_KIND[plan.manifest.engine];
    this.holdBlocks = plan.hold;
    const runtime = RUNTIME_BY_KIND[plan.manifest.runtime];
    this.links = new Links(runtime, () => this.launcher);
    this.ports = new NodePorts(plan, this.engine, runtime.hostPorts);
    this.nodes = nodesOf(plan.manifest).map((id) => this.supervise(id));
  }

  get sharesFolder(): boolean {
    return RUNTIME_BY_KIND[this.plan.manifest.runtime].sharesFolder;
  }

  /** When a node that mines makes blocks, if not for each transaction. */
  get blocks(): SupervisorPlan['blocks'] {
    return this.engine.mines ? this.plan.blocks : {};
  }

  get holdsTransactions(): boolean {
    const { blockTime, manualBlocks = false } = this.blocks;
    return this.engine.mines && (this.holdBlocks || manualBlocks || blockTime !== undefined);
  }

  get gateway(): string {
    return this.endpointAt(this.ports.firsts.rest);
  }

  /** Gives the port that is left for the gateway. */
  async open(): Promise<number> {
    const { manifest, host, program, namedPorts } = this.plan;
    const nodes = this.nodes.map((node) => node.id);
    const ports = (manifest.ports = await this.ports.claimRanges());
    for (const node of nodes) await this.ports.claimFor(node);
    await this.publish();
    const settings = { ...manifest, folder: this.folder.path, nodes, host, ports, program, namedPorts };
    this.launcher = await RUNTIME_BY_KIND[manifest.runtime].open({
      ...settings,
      owner: this.plan.record.owner,
      megabytesPerNode: this.engine.megabytesPerNode,
      portOf: (node, kind) => this.ports.of(node, kind),
    });
    return ports.rest;
  }

  /** From now on the network has these nodes, or without a list those that its counts say. New ones are not started. */
  async regroup(nodes: NodeId[] | undefined): Promise<void> {
    const { manifest } = this.plan;
    if (isDeepStrictEqual(nodes, manifest.nodes)) return;
    const ids = nodesOf({ ...manifest, nodes });
    const isKept = ({ id }: SupervisedNode): boolean => ids.some((each) => isDeepStrictEqual(each, id));
    await finishAll(this.nodes.filter((node) => !isKept(node)).map((node) => node.perform('stop')));
    for (const id of ids) await this.ports.claimFor(id);
    await this.launcher?.regroup?.(ids);
    this.nodes = ids.map(
      (id) => this.nodes.filter(isKept).find((node) => node.id.name === id.name) ?? this.supervise(id),
    );
    manifest.nodes = nodes;
    await this.publish();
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

  /** All that is known without asking the nodes. */
  describe(): NodeStatus[] {
    return restingStatus(this.folder, this.plan.manifest, this.plan.host).nodes.map((resting) => {
      const { id, state, handle, restarts, failure, lastEnding } = this.named(resting.name);
      const machine = this.launcher?.hostOf?.(id.name);
      const where = {
        host: machine?.name,
        hostDown: machine?.isDown,
        endpoint: this.endpointAt(this.ports.of(id, 'rest')),
        pid: handle?.pid ?? null,
        containerId: handle?.containerId,
        bftAddresses: id.role === 'validator' ? this.launcher?.bftAddressesOf(id) : undefined,
        ...this.links.of(id.name),
      };
      return { ...resting, ...where, state, restarts, lastFailure: failure?.message ?? lastEnding };
    });
  }

  /** What a node wants for the routes that it guards. */
  async tokenOf(name: string): Promise<string | undefined> {
    const { tokenFile } = this.engine;
    if (!tokenFile) return undefined;
    const { handle } = this.named(name);
    return handle?.readLine ? handle.readLine(tokenFile) : readByStart(join(this.folder.chainOf(name), tokenFile));
  }

  endpointAt(restPort: number): string {
    return endpointOf(this.plan.host, restPort);
  }

  explain({ id }: SupervisedNode, ending: string): DevnetError {
    const { engineVersion } = this.swaps.get(id.name) ?? this.plan.manifest;
    return exitFailure(this.folder, id.name, `${this.engine.binaryName} ${engineVersion}`, ending);
  }

  /** Starts one more process of a node, on another ledger. */
  async launchBeside({ id, log }: SupervisedNode, chainDir: string, serial: number): Promise<Omit<Spare, 'staged'>> {
    const restPort = await this.ports.claims.anyPort(this.plan.host);
    return { restPort, handle: await this.launch(id, log, chainDir, restPort, `${id.name}-spare-${serial}`) };
  }

  /**
   * Makes a spare the lone node, and its folder the chain. It finds its ledger from its working folder, which moves
   * along. `inBetween` runs when the old node takes no more requests, and the spare none yet.
   */
  async switchTo(node: SupervisedNode, spare: Spare, inBetween: () => void): Promise<void> {
    await node.replaceProcess(spare.handle, async (old) => {
      inBetween();
      const retired = this.retire(old, this.ports.of(node.id, 'rest')).catch(() => undefined);
      await this.folder.replaceChain(spare.staged, retired);
      this.ports.move(node.id, 'rest', spare.restPort);
    });
  }

  async retire(handle: NodeHandle | undefined, restPort: number): Promise<void> {
    await handle?.signal('SIGKILL');
    await handle?.ended;
    this.ports.claims.release(restPort);
  }

  /** Writes down which nodes there are, for commands and for Prometheus. */
  private async publish(): Promise<void> {
    const { folder, ports } = this;
    await writeManifest(folder, this.plan.manifest);
    const groups = this.nodes
      .filter(({ id }) => ports.kindsOf(id).includes('metrics'))
      .map(({ id }) => ({
        targets: [hostAndPort(LOOPBACK, ports.of(id, 'metrics'))],
        labels: { devnet: folder.name, node: id.name },
      }));
    if (groups.length > 0) await writeJson(folder.metricsTargets, groups);
  }

  private supervise(id: NodeId): SupervisedNode {
    const log = new LogFile(this.folder.logOf(id.name));
    return new SupervisedNode(id, log, {
      launch: () => this.launch(id, log, this.folder.chainOf(id.name), this.ports.of(id, 'rest')),
      mayRestart: () => this.restartsAllowed && this.plan.restart,
      isHostDown: () => this.launcher?.hostOf?.(id.name).isDown ?? false,
      explain: (node, ending) => this.explain(node, ending),
      onDeath: () => this.onDeath?.(),
    });
  }

  private async launch(
    id: NodeId,
    log: LogFile,
    chainDir: string,
    restPort: number,
    name = id.name,
  ): Promise<NodeHandle> {
    if (!this.launcher || this.closed)
      throw new DevnetError('NODE_STATE', 'The network is starting or stopping', ['see `aleo-devnet status`']);
    const { manifest, verbosity, program } = this.plan;
    const scratchDir = this.folder.scratchOf(name === id.name ? name : 'spare');
    await this.engine.prepare(chainDir, scratchDir, manifest, id);
    return this.launcher.launch({
      node: { ...id, name },
      restPort,
      program: this.swaps.get(id.name)?.program ?? program,
      binaryName: this.engine.binaryName,
      chainDir,
      scratchDir,
      invoke: (placement) =>
        this.engine.invocation(id, placement, {
          ...manifest,
          ...this.swaps.get(id.name),
          verbosity,
          holdBlocks: this.holdsTransactions,
        }),
      log,
      remember: this.remember,
    });
  }
}
