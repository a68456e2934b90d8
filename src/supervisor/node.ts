import type { NodeId } from '../config/topology.js';
import { formatLogLine } from '../engines/log-format.js';
import { DevnetError, messageOf } from '../errors.js';
import { LOG_MARK } from '../health/node-failure.js';
import type { NodeState } from '../health/status.js';
import type { NodeHandle } from '../runtimes/runtime.js';
import type { LogFile } from '../storage/log-file.js';
import { NODE_GRACE_MS } from '../storage/run-record.js';
import { logFault } from '../storage/supervisor-log.js';
import { Queue, settlesWithin, sleep } from '../support/async.js';
import type { NodeAction } from './protocol.js';

/** Each death in a row waits for the next of these. A death after the last one is a crash loop. */
const BACK_OFF_MS = [500, 1000, 2000, 4000, 8000];
/** A node that ran this long starts its count afresh. */
const STABLE_AFTER_MS = 30_000;
const HOST_WAIT_MS = 1000;
/** A request to a runtime's daemon can fail once and then work. */
const REQUEST_TRIES = 3;
const REQUEST_WAIT_MS = 300;
const REPLACE_AGAIN_MS = 3000;
const USAGE_TIMEOUT_MS = 3000;
/** Timers that tick in a deadlocked process stay below this, and a boot on a crowded machine above it. */
const IDLE_CPU_PERCENT = 1;

interface NodeHooks {
  launch(node: SupervisedNode): Promise<NodeHandle>;
  mayRestart(): boolean;
  isHostDown(): boolean;
  onDeath(): void;
  exitFailure(ending: string): DevnetError;
}

/** Carries out the actions on one node in order, and restarts it with a back-off when it dies. */
export class SupervisedNode {
  state: NodeState = 'stopped';
  restarts = 0;
  handle?: NodeHandle;
  lastEnding?: string;
  diedAt = -Infinity;
  failure?: DevnetError;
  private deathsInARow = 0;
  private backOff?: NodeJS.Timeout;
  private killed?: NodeHandle;
  private loggedBytes = 0;
  private readonly queue = new Queue();

  constructor(
    readonly id: NodeId,
    readonly log: LogFile,
    private readonly hooks: NodeHooks,
  ) {}

  perform(action: NodeAction): Promise<void> {
    return this.queue.run(() => this[action]());
  }

  /** Restarts a node that hangs, and keeps trying for as long as the hung process runs. */
  replaceHung(ending: string, hung = this.handle): void {
    this.inBackground(async () => {
      if (this.state !== 'running' || this.handle !== hung) return;
      this.lastEnding = ending;
      this.note(`it is restarted, after ${ending}`);
      try {
        await this.end('restarting');
      } catch (error) {
        this.note(`it could not be ended (${messageOf(error)}); next try in ${REPLACE_AGAIN_MS / 1000} s`);
        setTimeout(() => this.replaceHung(ending, hung), REPLACE_AGAIN_MS);
        return;
      }
      await this.relaunch();
      this.noteDeath();
    });
  }

  /** True if the node has neither logged nor used the CPU since the last call, and the runtime can tell. */
  async isIdle(): Promise<boolean> {
    const hasLogged = this.log.bytes !== this.loggedBytes;
    this.loggedBytes = this.log.bytes;
    const usage = this.handle?.usage?.().catch(() => undefined);
    if (hasLogged || !usage || !(await settlesWithin(usage, USAGE_TIMEOUT_MS))) return false;
    return ((await usage)?.cpuPercent ?? Infinity) < IDLE_CPU_PERCENT;
  }

  /** Makes a process that already runs this node's own. `handOver` must end the old one. */
  replaceProcess(handle: NodeHandle, handOver: (old: NodeHandle | undefined) => Promise<void>): Promise<void> {
    return this.queue.run(async () => {
      clearTimeout(this.backOff);
      const { handle: old, state } = this;
      this.handle = undefined;
      this.state = 'restarting';
      if (state === 'paused') await old?.resume?.();
      await handOver(old);
      // Under frequent reverts no process lives long enough to count as stable, and deaths hours apart would add up.
      this.deathsInARow = 0;
      this.follow(handle);
    });
  }

  /** Pauses the node during `work`, so that its files do not change. */
  whileFrozen(work: () => Promise<void>): Promise<void> {
    return this.queue.run(async () => {
      const { handle } = this;
      if (!handle?.pause || this.state === 'paused') return work();
      await handle.pause();
      await work().finally(() => this.withRetries(() => handle.resume?.()));
    });
  }

  async rotateLogIfFull(): Promise<void> {
    if (this.log.isFull) await this.whileFrozen(async () => void (this.log.isFull && this.log.rotate()));
  }

  private async start(): Promise<void> {
    if (this.state === 'paused') throw this.wrongState('started', 'resume');
    if (this.handle) return;
    this.deathsInARow = 0;
    await this.launch();
  }

  private stop(): Promise<void> {
    return this.end('stopped');
  }

  private async end(next: NodeState): Promise<void> {
    clearTimeout(this.backOff);
    const { handle, state } = this;
    this.handle = undefined;
    this.state = next;
    if (!handle) return;
    let isPaused = state === 'paused';
    try {
      if (isPaused) await this.withRetries(() => handle.resume?.());
      isPaused = false;
      await this.withRetries(() => handle.signal('SIGTERM'));
      if (!(await settlesWithin(handle.ended, NODE_GRACE_MS))) await this.withRetries(() => handle.signal('SIGKILL'));
    } catch (error) {
      // The process still runs, and holds its ledger and its ports.
      this.follow(handle);
      if (isPaused) this.state = 'paused';
      throw error;
    }
    await settlesWithin(handle.ended, NODE_GRACE_MS);
    this.note('stopped');
  }

  private async withRetries(request: () => Promise<void> | undefined): Promise<void> {
    for (let tries = 1; ; tries++) {
      try {
        return await request();
      } catch (error) {
        if (tries === REQUEST_TRIES) throw error;
        this.note(`a request to its runtime failed, and is tried again: ${messageOf(error).trim()}`);
        await sleep(REQUEST_WAIT_MS);
      }
    }
  }

  /** Nobody waits for this work, so its failure goes to the log. */
  private inBackground(work: () => Promise<void>): void {
    this.queue.run(work).catch((error: unknown) => logFault(`${this.id.name} could not be restarted`, error));
  }

  private async restart(): Promise<void> {
    await this.stop();
    await this.start();
  }

  /** The node comes back from this as from any other crash. */
  private async kill(): Promise<void> {
    const handle = this.requireProcess('killed');
    this.killed = handle;
    if (this.state === 'paused') await handle.resume?.();
    await handle.signal('SIGKILL');
    await handle.ended;
  }

  private async pause(): Promise<void> {
    const handle = this.requireProcess('paused');
    if (!handle.pause)
      throw new DevnetError('UNSUPPORTED', 'This runtime cannot freeze a node', [
        `run \`aleo-devnet node stop ${this.id.name}\`, or use a network with --runtime process or --runtime docker`,
      ]);
    if (this.state !== 'paused') await handle.pause();
    if (this.handle) this.state = 'paused';
  }

  private async resume(): Promise<void> {
    const handle = this.requireProcess('resumed');
    if (this.state === 'paused') await handle.resume?.();
    if (this.handle) this.state = 'running';
  }

  private async launch(): Promise<void> {
    this.note('starting');
    const handle = await this.hooks.launch(this);
    // The timer is cleared only now, so that a manual start that fails does not cancel the restart that was due.
    clearTimeout(this.backOff);
    this.follow(handle);
  }

  private follow(handle: NodeHandle): void {
    const startedAt = performance.now();
    this.handle = handle;
    this.state = 'running';
    this.failure = undefined;
    handle.ended
      .then((ending) => {
        if (this.handle !== handle) return;
        if (this.killed === handle || performance.now() - startedAt > STABLE_AFTER_MS) this.deathsInARow = 0;
        this.died(ending);
      })
      .catch((error: unknown) => logFault(`The death of ${this.id.name} could not be handled`, error));
  }

  private died(ending: string): void {
    this.handle = undefined;
    this.lastEnding = ending;
    const wait = this.hooks.mayRestart() ? BACK_OFF_MS[this.deathsInARow++] : undefined;
    if (wait === undefined) {
      const looped = this.deathsInARow > BACK_OFF_MS.length;
      this.state = 'failed';
      this.failure = this.hooks.exitFailure(looped ? `${ending}, ${this.deathsInARow} times in a row` : ending);
      return this.note(`ended with ${ending}; it stays down`);
    }
    this.state = 'restarting';
    this.note(`ended with ${ending}; next start in ${wait / 1000} s`);
    this.relaunchIn(wait);
  }

  private relaunchIn(wait: number): void {
    this.backOff = setTimeout(() => this.inBackground(() => this.relaunch()), wait);
    this.noteDeath();
  }

  private noteDeath(): void {
    this.diedAt = performance.now();
    this.hooks.onDeath();
  }

  private async relaunch(): Promise<void> {
    if (this.state !== 'restarting') return;
    // To wait for a machine is no crash loop, however long it takes.
    if (this.hooks.isHostDown()) return this.relaunchIn(HOST_WAIT_MS);
    this.restarts++;
    await this.launch().catch((error: unknown) => this.died(`a failure to start (${messageOf(error)})`));
  }

  private requireProcess(verb: string): NodeHandle {
    if (!this.handle) throw this.wrongState(verb, 'start');
    return this.handle;
  }

  private wrongState(verb: string, remedy: NodeAction): DevnetError {
    const { name } = this.id;
    return new DevnetError('NODE_STATE', `${name} is ${this.state}, and cannot be ${verb}`, [
      `run \`aleo-devnet node ${remedy} ${name}\``,
    ]);
  }

  private note(text: string): void {
    this.log.write(Buffer.from(`${formatLogLine({ time: Date.now(), level: 'info', text: `${LOG_MARK} ${text}` })}\n`));
  }
}
