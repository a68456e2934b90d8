import type { Engine } from '../engines/engine.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import type { LedgerAccess } from '../gateway/backend.js';
import { CurrentChain } from '../gateway/current-chain.js';
import type { Launch, Runtime } from '../runtimes/runtime.js';
import type { NetworkFolder } from '../storage/folder.js';
import { Queue } from '../support/async.js';
import { BlockMode } from './block-mode.js';
import { HealthTracker } from './health-tracker.js';
import { Links } from './links.js';
import { NodeLauncher } from './node-launcher.js';
import { NodePorts } from './node-ports.js';
import { NodeSet } from './node-set.js';
import { StartupProgress } from './progress.js';
import type { SupervisorPlan } from './protocol.js';

/** The parts of a running network, on which start-up, recovery and checkpoints work. */
export class Network {
  readonly progress = new StartupProgress();
  /** Starting, replacing the chain, recovering and changing the set of nodes go through this, so they never overlap. */
  readonly changes = new Queue();
  /** Checkpoints, reverts, snapshots and writes of state go through this, so that none meets half of another. */
  readonly copies = new Queue();
  readonly engine: Engine;
  readonly ports: NodePorts;
  readonly blocks: BlockMode;
  readonly launcher: NodeLauncher;
  readonly links: Links;
  readonly nodes: NodeSet;
  readonly health: HealthTracker;
  readonly chain: CurrentChain;

  constructor(
    readonly folder: NetworkFolder,
    readonly plan: SupervisorPlan,
    readonly runtime: Runtime,
    recordProcess: Launch['recordProcess'],
    /** The writer works on these parts, so it is made after them. */
    private readonly stateWriter: () => LedgerAccess,
  ) {
    this.engine = ENGINE_BY_KIND[plan.manifest.engine];
    this.ports = new NodePorts(plan, this.engine, runtime.hostPorts);
    this.blocks = new BlockMode(plan, this.engine.mines);
    this.launcher = new NodeLauncher(folder, plan, this.engine, this.blocks, recordProcess);
    this.links = new Links(runtime, this.launcher);
    this.nodes = new NodeSet(folder, plan, this.ports, this.launcher, this.links);
    this.health = new HealthTracker(this, () => !this.progress.isReady);
    this.chain = new CurrentChain(folder);
  }

  get state(): LedgerAccess {
    return this.stateWriter();
  }
}
