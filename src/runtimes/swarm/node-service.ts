import type { Readable } from 'node:stream';
import { DevnetError } from '../../errors.js';
import { poll, sleep } from '../../support/async.js';
import { CHAIN_MOUNT, type OnOutput } from '../docker/container.js';
import type { NodeHandle } from '../runtime.js';
import { runJob } from './jobs.js';
import type { Manager } from './manager.js';
import { hasEnded, readOutput, removeService, startFailure, type ServicePlan, type Task } from './services.js';
import type { TaskPoller, SwarmState } from './task-poller.js';

const START_TIMEOUT_MS = 180_000;
/** A node's last lines of output come by way of the manager, and nothing marks their end. */
const DRAIN_MS = 500;
const KILL_FILE = `${CHAIN_MOUNT}/kill`;

/**
 * The swarm sends no signal but the one that stops a task. So a shell stays above the node and passes that on, unless
 * it finds `KILL_FILE` filled: then it exits, and the system kills the rest of the container.
 */
export const RUN_NODE = `
trap '[ -s ${KILL_FILE} ] || [ -z "$node" ] && exit 137; kill $node' TERM
: >${KILL_FILE}
"$@" &
node=$!
while wait $node; status=$?; kill -0 $node 2>/dev/null; do :; done
exit $status`;

const PRINT_FIRST_LINE = 'for file in "$1"*; do [ -f "$file" ] && read -r line <"$file"; done; echo "$line"';

/** Follows a node from one start to its end, as a service with one task. The service is then removed. */
export class NodeService implements NodeHandle {
  containerId?: string;
  ended: Promise<string> = new Promise(() => undefined);
  private signalled?: string;
  private output?: Readable;
  private isOver = false;
  private readonly lines = new Map<string, string>();

  constructor(
    private readonly manager: Manager,
    private readonly poller: TaskPoller,
    private readonly id: string,
    private readonly plan: ServicePlan,
  ) {}

  /** Returns once its container has started. */
  async follow(onOutput: OnOutput, onEnd: () => void): Promise<this> {
    const task = await this.awaitStart().catch(async (error: unknown) => {
      await removeService(this.manager, this.id).catch(() => undefined);
      throw error;
    });
    this.containerId = task.Status.ContainerStatus?.ContainerID;
    void this.copyOutput(onOutput, !hasEnded(task));
    this.ended = this.awaitEnd().finally(onEnd);
    return this;
  }

  async signal(signal: 'SIGTERM' | 'SIGKILL'): Promise<void> {
    // After a SIGTERM, the swarm sends the SIGKILL by itself.
    if (this.signalled || this.isOver) return;
    if (signal === 'SIGKILL') await this.runOnVolume(`echo now >${KILL_FILE}`);
    this.signalled = signal;
    await removeService(this.manager, this.id).catch((error: unknown) => {
      this.signalled = undefined;
      throw error;
    });
  }

  async readLine(pathStart: string): Promise<string> {
    const line = this.lines.get(pathStart) || (await this.runOnVolume(PRINT_FIRST_LINE, pathStart)).trim();
    this.lines.set(pathStart, line);
    return line;
  }

  private runOnVolume(script: string, ...args: string[]): Promise<string> {
    const { host, image, volume } = this.plan;
    return runJob(this.manager, { host, image, volume, script, args });
  }

  private taskIn(state?: SwarmState): Task | undefined {
    return state?.tasks.find(({ ServiceID }) => ServiceID === this.id);
  }

  private hasLostHost({ hosts }: SwarmState): boolean {
    return !hosts.find(({ id }) => id === this.plan.host.id)?.isReachable;
  }

  private async awaitStart(): Promise<Task> {
    const { name, host } = this.plan;
    let task: Task | undefined;
    const isDone = async (): Promise<boolean> => {
      const state = await this.poller.next();
      task = this.taskIn(state);
      return state !== undefined && (this.hasLostHost(state) || (task !== undefined && hasStarted(task)));
    };
    await poll(isDone, { intervalMs: 0, timeoutMs: START_TIMEOUT_MS });
    const failure = task && startFailure(task, this.plan);
    if (failure) throw failure;
    if (task && hasStarted(task)) return task;
    const reason = task?.Status.Err ?? `its task is ${task?.Status.State ?? 'unknown'}`;
    throw new DevnetError('DOCKER_FAILED', `${host.name} did not start ${name}: ${reason}`, [
      `check ${host.name} and its Docker daemon, and see \`docker node ls\``,
    ]);
  }

  private endingIn(state: SwarmState): string | undefined {
    const { host, limits } = this.plan;
    const task = this.taskIn(state);
    if (this.hasLostHost(state)) return `the loss of its host, ${host.name}`;
    if (task && !hasEnded(task)) return undefined;
    if (this.signalled) return `signal ${this.signalled}`;
    if (!task) return `the removal of its service from ${host.name}`;
    const code = task.Status.ContainerStatus?.ExitCode ?? 0;
    // The swarm does not say whether a container was killed for lack of memory.
    const cause = limits?.memory ? 'raise --memory' : 'free some there';
    return `exit code ${code} on ${host.name}${code === 137 ? ` (killed; if it ran out of memory, ${cause})` : ''}`;
  }

  private async awaitEnd(): Promise<string> {
    let ending: string | undefined;
    while (ending === undefined) {
      const state = await this.poller.next();
      ending = state && this.endingIn(state);
    }
    if (!this.signalled) await sleep(DRAIN_MS);
    this.isOver = true;
    this.output?.destroy();
    await removeService(this.manager, this.id).catch(() => undefined);
    return ending;
  }

  /** A stream that breaks is taken up again, without the lines in between. */
  private async copyOutput(onOutput: OnOutput, follow: boolean): Promise<void> {
    for (let tail: number | undefined; !this.isOver; await sleep(1000)) {
      const options = tail === undefined ? { follow } : { follow, tail };
      const output = await readOutput(this.manager, this.id, options, onOutput).catch(() => undefined);
      if (!output) continue;
      this.output = output;
      if (this.isOver) output.destroy();
      await new Promise((resolve) => output.once('close', resolve));
      tail = 0;
    }
  }
}

function hasStarted(task: Task): boolean {
  return task.Status.State === 'running' || hasEnded(task);
}
