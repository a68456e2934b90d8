import { setMaxListeners } from 'node:events';
import { DevnetError } from '../errors.js';
import type { LoadFigures } from '../events.js';
import { abortErrorOf, poll, sleep } from '../support/async.js';
import type { Session } from '../transactions/chain.js';
import { Notice } from './board.js';
import { Courier } from './courier.js';
import { Doors, type Outlook } from './doors.js';
import { figuresOf, idsByOutcome, progressOf, type Outcomes } from './figures.js';
import { Follower } from './follower.js';
import type { LoadOptions } from './settings.js';
import { Tally } from './tally.js';
import { assertThresholds, warningsOf } from './verdict.js';
import type { Workload } from './workload.js';

const BLOCKS_EVERY_MS = 100;
const OUTLOOK_EVERY_MS = 1000;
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
  private readonly doors: Doors;
  private readonly courier: Courier;
  private readonly follower: Follower;
  private readonly notice: Notice;
  private readonly patienceMs: number;
  private outlook?: Outlook;
  /** When the last reading of the blocks that got an answer began. */
  private readFrom = 0;
  private isBlind = false;
  private cpuPercent = 0;

  constructor(
    private readonly session: Session,
    private readonly workload: Workload,
    private readonly options: LoadOptions,
    private readonly look: (signal: AbortSignal) => Promise<Outlook>,
  ) {
    const { signal } = this.ended;
    setMaxListeners(0, signal);
    this.doors = new Doors(session.clientAt);
    this.courier = new Courier(this.doors, this.tally);
    this.follower = new Follower(session.clientAt(session.facts.endpoint, signal), (block, seenAt) =>
      this.tally.count(block, seenAt),
    );
    this.notice = new Notice(session.folder.scratch);
    this.patienceMs = options.timeout === undefined ? session.confirmTimeoutMs : options.timeout * 1000;
  }

  /** Whatever it throws has the report so far as its details. */
  async run(): Promise<LoadReport> {
    const failure = await this.drive().then(() => undefined, DevnetError.from);
    const report = this.report(failure ? 'pending' : 'lost');
    try {
      if (failure) throw failure;
      assertThresholds(report, this.options);
      return report;
    } catch (error) {
      throw DevnetError.from(error).withDetails(report);
    }
  }

  private async drive(): Promise<void> {
    const { signal } = this.session;
    const interrupt = (): void => this.ended.abort(signal && abortErrorOf(signal));
    if (signal?.aborted) interrupt();
    signal?.addEventListener('abort', interrupt);
    const chores: Promise<void>[] = [];
    try {
      await this.findPlace();
      chores.push(
        this.repeat(BLOCKS_EVERY_MS, () => this.readBlocks()),
        this.repeat(BLOCKS_EVERY_MS, async () => this.courier.dispatch()),
        this.repeat(OUTLOOK_EVERY_MS, () => this.readOutlook()),
        this.repeat(PROGRESS_EVERY_MS, () => this.tellProgress()),
      );
      await this.sendOnSchedule();
      await poll(() => this.isOver(), { intervalMs: BLOCKS_EVERY_MS, signal: this.ended.signal });
    } catch (error) {
      throw this.ended.signal.reason ?? error;
    } finally {
      signal?.removeEventListener('abort', interrupt);
      this.ended.abort();
      await Promise.all(chores);
      this.doors.close();
      await this.notice.remove();
    }
  }

  private async findPlace(): Promise<void> {
    const waiting = { intervalMs: OUTLOOK_EVERY_MS, timeoutMs: this.patienceMs, signal: this.ended.signal };
    const isReadable = async (): Promise<boolean> => {
      await this.readOutlook();
      return this.follower.catchUp();
    };
    if (!(await poll(isReadable, waiting)))
      throw new DevnetError('NETWORK_STALLED', 'No node answers, so nothing was sent', ['see `aleo-devnet status`']);
  }

  /** Each has its own time from the start, so that neither a slow reply nor a late timer moves the later ones. */
  private async sendOnSchedule(): Promise<void> {
    const [start, cpuBefore] = [performance.now(), process.cpuUsage()];
    try {
      for (const [number, transaction] of this.workload.transactions.entries()) {
        const dueAt = start + (number * 1000) / this.options.rate;
        if (dueAt > performance.now()) await sleep(dueAt - performance.now(), this.ended.signal);
        this.courier.post(this.tally.add(transaction, dueAt, performance.now()));
      }
    } finally {
      const { user, system } = process.cpuUsage(cpuBefore);
      this.cpuPercent = (user + system) / 10 / (performance.now() - start + 1000 / this.options.rate);
    }
  }

  private isOver(): boolean {
    const { tally, courier, outlook } = this;
    // A node may report as an error what its block then lists.
    if (tally.open === 0 && this.readFrom > tally.movedAt) return true;
    if (performance.now() - tally.movedAt > this.patienceMs) return true;
    // A node that is paused, cut off or on its way back may still hold some.
    const mayHoldSome = outlook?.nodes.some(
      ({ state, height, group }) =>
        !['stopped', 'failed'].includes(state) && (height === null || group !== outlook.nodes[0]?.group),
    );
    return courier.isIdle && !mayHoldSome && tally.quietBlocks >= QUIET_BLOCKS;
  }

  /** Until the load ends. A failure ends it. */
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
    this.isBlind = !(await this.follower.catchUp());
    if (!this.isBlind) this.readFrom = startedAt;
  }

  private async readOutlook(): Promise<void> {
    this.outlook = await this.look(this.ended.signal);
    this.doors.update(this.outlook);
  }

  private async tellProgress(): Promise<void> {
    const { subject: call, transactions } = this.workload;
    const progress = progressOf(this.tally.entries, performance.now());
    const load = { call, total: transactions.length, asked: this.options.rate, ...progress };
    this.session.emit({ type: 'load', load });
    await this.notice.post(load);
  }

  private report(open: 'lost' | 'pending'): LoadReport {
    const { entries } = this.tally;
    const ids = idsByOutcome(entries, open);
    const figures = figuresOf(entries, ids, { rate: this.options.rate, cpuPercent: this.cpuPercent });
    const stall = this.outlook?.stall?.message ?? (this.isBlind ? 'No node answers' : undefined);
    const warnings = [...warningsOf(figures, entries, { loggedReason: this.session.loggedReason, stall })];
    return { call: this.workload.subject, ...figures, warnings, ids };
  }
}
