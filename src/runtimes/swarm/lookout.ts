import { EventEmitter, once } from 'node:events';
import { sleep } from '../../support/async.js';
import { listHosts, type Host } from './hosts.js';
import type { Manager } from './manager.js';
import { listTasks, type Task } from './services.js';

const LOOK_EVERY_MS = 500;

export interface View {
  hosts: Host[];
  tasks: Task[];
}

/** Asks the manager about all nodes at once, for as long as the supervisor lives. Docker has no events for tasks. */
export class Lookout {
  private readonly looks = new EventEmitter().setMaxListeners(0);

  constructor(
    private readonly manager: Manager,
    public hosts: Host[],
  ) {
    void this.keepLooking();
  }

  /** A view that is taken after this call. Undefined if the manager did not answer. */
  async next(): Promise<View | undefined> {
    const [view] = (await once(this.looks, 'look')) as [Promise<View | undefined>];
    return view;
  }

  private async look(): Promise<View> {
    const tasks = await listTasks(this.manager, 'node');
    this.hosts = await listHosts(this.manager);
    return { hosts: this.hosts, tasks };
  }

  private async keepLooking(): Promise<void> {
    for (; ; await sleep(LOOK_EVERY_MS)) {
      // Nodes run on without their manager, so its silence is nobody's death.
      const view = this.look().catch(() => undefined);
      this.looks.emit('look', view);
      await view;
    }
  }
}
