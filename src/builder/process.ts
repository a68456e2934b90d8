import { fork, type ChildProcess, type StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import { finished } from 'node:stream/promises';
import { requestTimer } from '../diagnostics/debug.js';
import { DevnetError, hasCode } from '../errors.js';
import { Queue, settlesWithin } from '../support/async.js';
import { packagePath } from '../support/files.js';
import { lastLines, redactKeys } from '../support/words.js';
import type { BuilderSettings, Job, JobAnswer } from './protocol.js';

/**
 * The SDK calls one small routine for each 128-bit multiplication, which WebAssembly lacks. The V8 of Node 20 inlines it
 * only when told to; later ones do so by themselves, and refuse flags that they have renamed. It would also spend a
 * second of CPU on optimising what runs only while the tables are built, and check thousands of functions that never run.
 */
export const V8_FLAGS = process.versions.v8.startsWith('11.')
  ? ['--wasm-inlining', '--wasm-inlining-budget=50000', '--wasm-tiering-budget=80000000', '--wasm-lazy-validation']
  : [];

/** A pause counts as quiet once it is longer than a wait for a block. */
const QUIET_MS = 10_000;
const OUTPUT_KEPT = 20_000;

const timeJob = requestTimer('builder');

interface BuilderOptions {
  /** The SDK writes its downloads into its working folder. */
  workDir: string;
  /** After this long without a job, its memory is given back. */
  idleMs: number;
  /** After this long on one job, it counts as hung. */
  hangMs: number;
  /** Its first job will most likely be a deployment, so the warm-up for those starts at once. */
  expectsDeployment?: boolean;
  /** It is called when it starts or ends, so that it can be found after a crash. */
  onChange?(): void;
}

/** The process and the timers come from here, so that a test can supply its own. */
const SYSTEM = {
  fork(settings: BuilderSettings, cwd: string): ChildProcess {
    const stdio: StdioOptions = ['ignore', 'ignore', 'pipe', 'ipc'];
    const script = packagePath('dist/builder/main.js');
    const child = fork(script, [JSON.stringify(settings)], { cwd, execArgv: V8_FLAGS, stdio });
    child.stderr?.setEncoding('utf8').on('data', (text: string) => process.stderr.write(redactKeys(text)));
    return child;
  },
  /** Returns the function that cancels the timer. */
  after(milliseconds: number, action: () => void): () => void {
    const timer = setTimeout(action, milliseconds).unref();
    return () => clearTimeout(timer);
  },
};

/** Keeps the SDK warm in a child process, and replaces that process when it hangs or dies. */
export class BuilderProcess {
  private child?: ChildProcess;
  /** One entry for each warm-up of this process: true if it also prepared deployments. */
  private readonly warmed = new Set<boolean>();
  private cancelWarmUp?: () => void;
  private cancelIdleKill?: () => void;
  private hasWorked = false;
  private closed = false;
  /** The end of what the latest process wrote to its standard error. */
  private output = '';
  /** How the last process that died on a job ended. */
  private ending = '';
  private readonly queue = new Queue();

  constructor(
    private readonly settings: BuilderSettings,
    private readonly options: BuilderOptions,
    private readonly system = SYSTEM,
  ) {}

  get pid(): number | undefined {
    return this.child?.pid;
  }

  /**
   * Readies it for calls. Deployments need seconds more, which would hold a call up: unless one is waiting, that is
   * done at the first quiet moment. A builder that cannot warm up fails again, and is reported, at the first real job.
   */
  async warmUp(deployments: boolean): Promise<void> {
    if (this.warmed.has(true) || this.warmed.has(deployments)) return;
    this.warmed.add(deployments);
    await this.run({ name: 'warmUp', request: { deployments } }).catch(() => undefined);
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.kill();
  }

  run(job: Job): Promise<unknown> {
    return this.queue.run(async () => {
      this.cancelIdleKill?.();
      this.cancelWarmUp?.();
      this.hasWorked ||= job.name !== 'warmUp';
      if (job.name === 'deployment') this.warmed.add(true);
      try {
        // Building sends nothing, so a job that lost its process can safely run again.
        return ((await this.attempt(job)) ?? (await this.attempt(job)) ?? this.died()).result;
      } finally {
        this.cancelIdleKill = this.system.after(this.options.idleMs, () => void this.kill());
        const quietMs = this.options.expectsDeployment && !this.hasWorked ? 0 : QUIET_MS;
        if (this.warmed.size > 0)
          this.cancelWarmUp = this.system.after(quietMs, () => void (this.child && this.warmUp(true)));
      }
    });
  }

  /** Gives undefined if the process died. */
  private async attempt(job: Job): Promise<{ result: unknown } | undefined> {
    if (this.closed) return undefined;
    const child = (this.child ??= this.spawn());
    const finish = timeJob(job.name);
    const done = new AbortController();
    const proves = job.request !== null && 'prove' in job.request && job.request.prove;
    const hangMs = this.options.hangMs * (proves ? 10 : 1);
    const answer = await new Promise<JobAnswer | undefined>((resolve) => {
      done.signal.onabort = this.system.after(hangMs, () => resolve({ error: hung(hangMs).toJSON() }));
      const lose = (): void => resolve(undefined);
      once(child, 'message', done).then(([message]) => resolve(message as JobAnswer), lose);
      once(child, 'exit', done).then(lose, lose);
      child.send(job, () => undefined);
    });
    done.abort();
    finish(!answer ? 'died' : 'error' in answer ? answer.error.code : 'ok');
    if (answer && 'result' in answer) return answer;
    const error = answer && DevnetError.fromJSON(answer.error);
    // After a trap or a bug, the SDK's memory cannot be trusted.
    if (!error || hasCode(error, 'BUILDER_FAILED', 'PROVING_KEYS_UNAVAILABLE', 'INTERNAL')) await this.kill();
    if (error) throw error;
    if (child.stderr) await settlesWithin(finished(child.stderr), 1000);
    this.ending = child.signalCode ?? `exit code ${child.exitCode}`;
    return undefined;
  }

  /** The message holds the evidence itself, since a builder may have no network, and so no log. */
  private died(): never {
    if (this.closed) throw new DevnetError('BUILDER_FAILED', 'The transaction builder was stopped during this job');
    const output = this.output.trim() ? `. Its output ends:\n${lastLines(this.output, 20)}` : '';
    const message = `The transaction builder died twice on this job, with ${this.ending}${output}`;
    throw new DevnetError('BUILDER_FAILED', message, ['check free memory, and try again']);
  }

  private spawn(): ChildProcess {
    const child = this.system.fork(this.settings, this.options.workDir);
    this.output = '';
    child.stderr?.on('data', (text: string) => (this.output = (this.output + text).slice(-OUTPUT_KEPT)));
    child.on('error', () => undefined).on('exit', () => this.forget(child));
    queueMicrotask(() => this.options.onChange?.());
    return child;
  }

  private forget(child: ChildProcess): void {
    if (this.child !== child) return;
    this.child = undefined;
    this.warmed.clear();
    this.options.onChange?.();
  }

  private async kill(): Promise<void> {
    const { child } = this;
    if (!child) return;
    if (child.kill('SIGKILL')) await once(child, 'exit');
    this.forget(child);
  }
}

function hung(milliseconds: number): DevnetError {
  return new DevnetError('BUILDER_FAILED', `The SDK did not finish in ${milliseconds / 1000} s, and was replaced`, [
    'try again; for a very large program, raise ALEO_DEVNET_BUILDER_TIMEOUT (seconds) before `start`',
  ]);
}
