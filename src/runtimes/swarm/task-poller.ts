import { EventEmitter, once } from 'node:events';
import { sleep } from '../../support/async.js';
import { listHosts, type Host } from './hosts.js';
import type { Manager } from './manager.js';
import { listTasks, type Task } from './services.js';

const POLL_EVERY_MS = 500;

export interface SwarmState {
  hosts: Host[];
  tasks: Task[];
}

/** Asks the manager about all nodes at once, for as long as the supervisor lives. Docker has no events for tasks. */
export class TaskPoller {
  private readonly polls = new EventEmitter().setMaxListeners(0);

  constructor(
    private readonly manager: Manager,
    public hosts: Host[],
  ) {
    void this.keepPolling();
  }

  /** Gives the result of the next poll that begins, or undefined if the manager did not answer. */
  async next(): Promise<SwarmState | undefined> {
    const [state] = (await once(this.polls, 'poll')) as [Promise<SwarmState | undefined>];
    return state;
  }

  private async read(): Promise<SwarmState> {
    const tasks = await listTasks(this.manager, 'node');
    this.hosts = await listHosts(this.manager);
    return { hosts: this.hosts, tasks };
  }

  private async keepPolling(): Promise<void> {
    for (; ; await sleep(POLL_EVERY_MS)) {
      // Nodes run on without their manager, so a request that fails does not mean that a node has ended.
      const state = this.read().catch(() => undefined);
      this.polls.emit('poll', state);
      await state;
    }
  }
}
