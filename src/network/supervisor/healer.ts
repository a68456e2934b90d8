import { HangDetector } from '../hangs.js';
import type { Fleet } from './fleet.js';
import type { Opening } from './opening.js';
import type { Watch } from './watch.js';

/** A validator that crashed has the others' certificates again within this of its return. */
const TOGETHER_MS = 15_000;

/** Mends what starting a dead node again does not. */
export class Healer {
  private readonly hangs = new HangDetector();

  constructor(
    private readonly fleet: Fleet,
    private readonly watch: Watch,
    private readonly opening: Opening,
  ) {}

  async restartHungNodes(): Promise<void> {
    const { fleet } = this;
    for (const { name, ending } of this.hangs.observe(await this.watch.probe(), performance.now())) {
      if (fleet.plan.restart) void fleet.named(name).replaceHung(ending);
    }
  }

  /** With no validator left that knows the block in the making, they must all begin from one ledger. */
  afterDeath(): void {
    const { fleet, opening } = this;
    if (!opening.isReady || !fleet.plan.restart || !fleet.sharesFolder) return;
    const wanted = fleet.nodes.filter(
      ({ id, state }) => id.role === 'validator' && state !== 'stopped' && state !== 'failed',
    );
    if (wanted.length > 1 && wanted.every(({ diedAt }) => performance.now() - diedAt < TOGETHER_MS)) opening.level();
  }
}
