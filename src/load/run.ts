import { setMaxListeners } from 'node:events';
import { DevnetError } from '../errors.js';
import type { LoadFigures } from '../events.js';
import { abortErrorOf, poll, sleep } from '../support/async.js';
import type { Session } from '../transactions/chain.js';
import { BlockFollower } from './block-follower.js';
import { Dispatcher } from './dispatcher.js';
import { figuresOf, idsByOutcome, progressOf, type Outcomes } from './figures.js';
import { ProgressFile } from './progress-file.js';
import type { LoadOptions } from './settings.js';
import { Tally } from './tally.js';
import { Targets, type NetworkView } from './targets.js';
import { thresholdError, warningsOf } from './verdict.js';
import type { Workload } from './workload.js';

const BLOCKS_EVERY_MS = 100;
const STATUS_EVERY_MS = 1000;
const PROGRESS_EVERY_MS = 500;
/** A healthy network that makes this many blocks without any of the rest has dropped them. */
const QUIET_BLOCKS = 10;

export interface LoadReport extends LoadFigures {
  /** The transactions' ids by outcome, each list in the order sent. */
  ids: Outcomes<string[]>;
}

/** Sends a workload on its schedule, and follows it into the blocks. */
export class LoadRun {
  private readonly tally = new Tally();
  private readonly ended = new AbortController();
  private readonly targets: Targets;
  private readonly dispatcher: Dispatcher;
  private readonly follower: BlockFollower;
  private readonly progressFile: ProgressFile;
  private readonly timeoutMs: number;
  private view?: NetworkView;
  /** The time at which the last successful read of the blocks began. */
  private lastReadAt = 0;
  private isUnreachable = false;
  private cpuPercent = 0;

  constructor(
    private readonly session: Session,
    private readonly workload: Workload,
    private readonly options: LoadOptions,
    private readonly readStatus: (signal: AbortSignal) => Promise<NetworkView>,
  ) {
    const { signal } = this.ended;
    setMaxListeners(0, signal);
    this.targets = new Targets(session.clientAt);
    this.dispatcher = new Dispatcher(this.targets, this.tally);
    this.follower = new BlockFollower(session.clientAt(session.facts.endpoint, signal), (block, seenAt) =>
      this.tally.count(block, seenAt),
    );
    this.progressFile = new ProgressFile(session.folder.scratch);
    this.timeoutMs = options.timeout === undefined ? session.confirmTimeoutMs : options.timeout * 1000;
  }

  /** Whatever it throws has the report so far as its details. */
  async run(): Promise<LoadReport> {
    const failure = await this.sendAndFollow().then(() => undefined, DevnetError.from);
    const report = this.report(failure ? 'pending' : 'lost');
    const error = failure ?? thresholdError(report, this.options);
    if (error) throw error.withDetails(report);
    return report;
  }

  private async sendAndFollow(): Promise<void> {
    const { signal } = this.session;
    const interrupt = (): void => this.ended.abort(signal && abortErrorOf(signal));
    if (signal?.aborted) interrupt();
    signal?.addEventListener('abort', interrupt);
    const loops: Promise<void>[] = [];
    try {
      await this.waitForNode();
      loops.push(
        this.repeat(BLOCKS_EVERY_MS, () => this.readBlocks()),
        this.repeat(BLOCKS_EVERY_MS, async () => this.dispatcher.dispatch()),
        this.repeat(STATUS_EVERY_MS, () => this.readView()),
        this.repeat(PROGRESS_EVERY_MS, () => this.reportProgress()),
      );
      await this.sendOnSchedule();
      await poll(() => this.isOver(), { intervalMs: BLOCKS_EVERY_MS, signal: this.ended.signal });
    } catch (error) {
      throw this.ended.signal.reason ?? error;
    } finally {
      signal?.removeEventListener('abort', interrupt);
      this.ended.abort();
      await Promise.all(loops);
      this.targets.close();
      await this.progressFile.remove();
    }
  }

  private async waitForNode(): Promise<void> {
    const waiting = { intervalMs: STATUS_EVERY_MS, timeoutMs: this.timeoutMs, signal: this.ended.signal };
    const isReadable = async (): Promise<boolean> => {
      await this.readView();
      return this.follower.catchUp();
    };
    if (!(await poll(isReadable, waiting)))
      throw new DevnetError('NETWORK_STALLED', 'No node answers, so nothing was sent', ['see `aleo-devnet status`']);
  }

  /** Each transaction's time counts from the start, so neither a slow reply nor a late timer moves later ones. */
  private async sendOnSchedule(): Promise<void> {
    const [start, cpuBefore] = [performance.now(), process.cpuUsage()];
    try {
      for (const [number, transaction] of this.workload.transactions.entries()) {
        const dueAt = start + (number * 1000) / this.options.rate;
        if (dueAt > performance.now()) await sleep(dueAt - performance.now(), this.ended.signal);
        this.dispatcher.enqueue(this.tally.add(transaction, dueAt, performance.now()));
      }
    } finally {
      const { user, system } = process.cpuUsage(cpuBefore);
      this.cpuPercent = (user + system) / 10 / (performance.now() - start + 1000 / this.options.rate);
    }
  }

  private isOver(): boolean {
    const { tally, dispatcher, view } = this;
    // A node may report as an error what its block then lists.
    if (tally.open === 0 && this.lastReadAt > tally.lastActivityAt) return true;
    if (performance.now() - tally.lastActivityAt > this.timeoutMs) return true;
    // A node that is paused, cut off or on its way back may still hold some.
    const mayHoldSome = view?.nodes.some(
      ({ state, height, group }) =>
        !['stopped', 'failed'].includes(state) && (height === null || group !== view.nodes[0]?.group),
    );
    return dispatcher.isIdle && !mayHoldSome && tally.quietBlocks >= QUIET_BLOCKS;
  }

  /** Repeats the work until the load ends. A failure of the work ends the load. */
  private async repeat(intervalMs: number, work: () => Promise<void>): Promise<void> {
    try {
      for (;;) {
        await work();
        await sleep(intervalMs, this.ended.signal);
      }
    } catch (error) {
      this.ended.abort(error);
    }
  }

  private async readBlocks(): Promise<void> {
    const startedAt = performance.now();
    this.isUnreachable = !(await this.follower.catchUp());
    if (!this.isUnreachable) this.lastReadAt = startedAt;
  }

  private async readView(): Promise<void> {
    this.view = await this.readStatus(this.ended.signal);
    this.targets.update(this.view);
  }

  private async reportProgress(): Promise<void> {
    const { subject: call, transactions } = this.workload;
    const progress = progressOf(this.tally.entries, performance.now());
    const load = { call, total: transactions.length, asked: this.options.rate, ...progress };
    this.session.emit({ type: 'load', load });
    await this.progressFile.write(load);
  }

  private report(open: 'lost' | 'pending'): LoadReport {
    const { entries } = this.tally;
    const ids = idsByOutcome(entries, open);
    const figures = figuresOf(entries, ids, { rate: this.options.rate, cpuPercent: this.cpuPercent });
    const stall = this.view?.stall?.message ?? (this.isUnreachable ? 'No node answers' : undefined);
    const warnings = [...warningsOf(figures, entries, this.session.loggedReason, stall)];
    return { call: this.workload.subject, ...figures, warnings, ids };
  }
}
