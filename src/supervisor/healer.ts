import { HangDetector } from '../health/hangs.js';
import { logFault } from '../storage/supervisor-log.js';
import type { Fleet } from './fleet.js';
import type { Opening } from './opening.js';
import type { Watch } from './watch.js';

/** A validator that crashed has the others' certificates again within this of its return. */
const TOGETHER_MS = 15_000;

/** Mends what starting a dead node again does not. */
export class Healer {
  private readonly hangs = new HangDetector();
  private isLooking = false;

  constructor(
    private readonly fleet: Fleet,
    private readonly watch: Watch,
    private readonly opening: Opening,
  ) {}

  /** It never rejects: a look that fails is logged, and the next one tries again. */
  async restartHungNodes(): Promise<void> {
    if (this.isLooking) return;
    this.isLooking = true;
    try {
      await this.look();
    } catch (error) {
      logFault('The look for hung nodes failed', error);
    } finally {
      this.isLooking = false;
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

  private async look(): Promise<void> {
    const { fleet, hangs, watch } = this;
    const nodes = await watch.probe();
    const isOpening = this.opening.progress.phase === 'nodes';
    if (!fleet.plan.restart) return;
    const booting = nodes.filter((node) => hangs.isBooting(node)).map(({ name }) => fleet.named(name));
    const idle = await Promise.all(booting.map(async (node) => ((await node.isIdle()) ? [node.id.name] : [])));
    for (const { name, ending } of hangs.observe(nodes, performance.now(), { idle: idle.flat(), isOpening }))
      fleet.named(name).replaceHung(ending);
  }
}
