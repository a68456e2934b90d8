import { EventEmitter, once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import type { NodeId } from '../config/topology.js';
import { DevnetError } from '../errors.js';
import type { NodeStatus } from '../health/status.js';
import { finishAll, poll, Queue, settlesWithin } from '../support/async.js';
import type { Fleet } from './fleet.js';
import { reconcileLedgers } from './levelling.js';
import type { Startup } from './protocol.js';
import { Readiness } from './readiness.js';
import type { Watch } from './watch.js';

/** A caller checks its own deadline between two waits. */
const NEWS_WAIT_MS = 500;
/** Validators mostly wait for each other, and the builder warms up within this many of their blocks. */
const WARM_UP_BLOCKS = 5;
const REJOIN_MS = 120_000;

/** Takes a chain from its folder to a ready network, and tells how far that is. */
export class Opening {
  progress: Startup = { phase: 'nodes', detail: '' };
  private released = false;
  private readyPhase: 'programs' | 'ready' = 'programs';
  private readonly news = new EventEmitter().setMaxListeners(0);
  private readonly ending = new AbortController();
  /** Opening, replacing and closing the chain never overlap. */
  private readonly turns = new Queue();

  constructor(
    private readonly fleet: Fleet,
    private readonly watch: Watch,
    private readonly openGateway: (port: number) => Promise<void>,
    private readonly warmBuilder: (forDeployments: boolean) => Promise<void>,
  ) {}

  get isReady(): boolean {
    return this.progress.phase === this.readyPhase;
  }

  /** The progress; if that has been seen already, after a wait for more. */
  async after(seen: Startup | null): Promise<Startup> {
    if (isDeepStrictEqual(this.progress, seen)) {
      const waited = new AbortController();
      await settlesWithin(once(this.news, 'progress', waited), NEWS_WAIT_MS);
      waited.abort();
    }
    return this.ending.signal.aborted ? { phase: 'stopping', detail: '' } : this.progress;
  }

  /** Opens the chain that is in the folder. */
  begin(): void {
    const { warmBuilder } = this.fleet.plan;
    this.open(async () => {
      // A trial deployment pays only while the real ones have to wait for the nodes.
      if (warmBuilder === 'with-nodes')
        void this.warmBuilder(false).then(() => (this.isReady ? undefined : this.warmBuilder(true)));
      // One node leaves a core to spare even while it boots.
      if (warmBuilder === 'when-idle' && this.fleet.engine.mines) void this.warmBuilder(false);
      await this.openGateway(await this.fleet.open());
      if (warmBuilder !== 'before-nodes') return;
      this.enter('builder');
      await this.warmBuilder(true);
    });
  }

  /** Swaps a staged chain in, and opens that. */
  replaceChain(staged: string, nodes: NodeId[] | undefined): void {
    const { fleet } = this;
    if (!this.isReady && !this.progress.error) {
      throw new DevnetError('BUSY', 'The network is still starting', [
        'try again when `aleo-devnet status` says ready',
      ]);
    }
    this.open(async () => {
      await fleet.all('stop');
      await fleet.folder.replaceChain(staged);
      if (fleet.links.isPartitioned) await fleet.links.partition([], fleet);
      await fleet.regroup(nodes);
    });
  }

  /** After the validators have crashed together. Nodes that were stopped on purpose stay so. */
  level(): void {
    const { fleet, watch } = this;
    const wanted = fleet.nodes.filter(({ state }) => state !== 'stopped' && state !== 'failed');
    for (const node of wanted) {
      if (node.state === 'restarting') node.restarts++;
      node.diedAt = -Infinity;
    }
    this.enter('nodes');
    this.inTurn(async () => {
      const readiness = this.readiness();
      await fleet.all('stop');
      await reconcileLedgers(fleet, readiness, watch);
      await finishAll(wanted.map((node) => node.perform('start')));
      await readiness.answersOf(wanted.map(({ id }) => id.name));
      // Whether blocks come is for the status to say: stopped nodes or a partition may keep a quorum away.
      await watch.probe();
      this.enter(this.readyPhase);
    });
  }

  /** Starts a node that is new to the others. */
  async admit({ name, role }: NodeId): Promise<void> {
    const { fleet, watch } = this;
    // A validator serves only the clients that it was started with. One from genesis is soonest back: all dial it.
    const validators = fleet.nodes.filter(({ id, state }) => id.role === 'validator' && state === 'running');
    const host = validators.findLast(({ id }) => id.index < fleet.plan.manifest.validators) ?? validators[0];
    if (role === 'client' && host) {
      await host.perform('restart');
      await watch.probe();
      const tip = watch.tip?.height ?? 0;
      const isBehind = (node: NodeStatus): boolean =>
        node.name === host.id.name && node.state === 'running' && (node.height ?? 0) <= tip;
      const pace = { intervalMs: 200, timeoutMs: REJOIN_MS, signal: this.ending.signal };
      await poll(async () => !(await watch.probe()).some(isBehind), pace);
    }
    await fleet.named(name).perform('start');
  }

  /** Changes the chain in a way that leaves it ready, and never at the same time as another change. */
  whileClosed(work: () => Promise<void>): Promise<void> {
    return this.turns.run(work);
  }

  /** Lets a chain that is held go on. */
  release(): void {
    this.released = true;
  }

  /** The start has deployed its programs, so other commands may use the network. */
  finishStart(): void {
    if (this.isReady) this.enter('ready');
    this.readyPhase = 'ready';
  }

  /** Gives up, and returns when nothing that was under way can start a node any more. */
  abandon(): Promise<void> {
    this.ending.abort();
    return this.turns.run(async () => undefined);
  }

  private open(prepare: () => Promise<void>): void {
    this.enter('nodes');
    this.fleet.restartsAllowed = false;
    this.inTurn(() => prepare().then(() => this.becomeReady()));
  }

  private inTurn(work: () => Promise<void>): void {
    this.turns
      .run(work)
      .catch((error: unknown) => this.report({ ...this.progress, error: DevnetError.from(error).toJSON() }));
  }

  private readiness(): Readiness {
    return new Readiness(
      this.fleet,
      this.watch,
      (detail) => this.report({ ...this.progress, detail }),
      this.ending.signal,
    );
  }

  private async becomeReady(): Promise<void> {
    const { fleet, watch } = this;
    const { signal } = this.ending;
    const readiness = this.readiness();

    this.enter('nodes');
    if (fleet.plan.reconcileLedgers) await reconcileLedgers(fleet, readiness, watch);
    fleet.plan.reconcileLedgers = false;
    watch.reset();
    await fleet.all('start');
    const openedAt = await readiness.allAnswer();
    if (fleet.holdBlocks) {
      this.enter('holding');
      await poll(() => this.released, { intervalMs: 20, signal });
      fleet.holdBlocks = false;
      if (fleet.engine.mines && !fleet.holdsTransactions) await fleet.all('restart');
    }
    this.enter('blocks');
    const { goalHeight, warmBuilder } = fleet.plan;
    const hasIdleTime = !fleet.engine.mines && goalHeight - openedAt > WARM_UP_BLOCKS;
    if (warmBuilder === 'when-idle' && hasIdleTime) void this.warmBuilder(false);
    await readiness.reach(goalHeight, openedAt);
    this.enter(this.readyPhase);
    fleet.restartsAllowed = true;
    if (warmBuilder === 'when-idle') void this.warmBuilder(false);
  }

  private enter(phase: Startup['phase']): void {
    this.report({ phase, detail: '' });
  }

  private report(progress: Startup): void {
    if (isDeepStrictEqual(progress, this.progress)) return;
    this.progress = progress;
    this.news.emit('progress');
  }
}
