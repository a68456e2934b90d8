import { HangDetector, isBehind } from '../health/hangs.js';
import type { NodeStatus } from '../health/status.js';
import { logFault } from '../storage/supervisor-log.js';
import { finishAll } from '../support/async.js';
import type { Network } from './network.js';
import type { SupervisedNode } from './node.js';
import { awaitAnswers } from './readiness.js';
import { reconcileLedgers } from './reconcile-ledgers.js';

/** Crashes this close count as one, since a validator needs this long to get the others' certificates again. */
const TOGETHER_MS = 15_000;

/** Repairs what restarting a dead node does not: a node that hangs, and validators that all crashed together. */
export class Recovery {
  private readonly hangs = new HangDetector();
  private isChecking = false;

  constructor(private readonly network: Network) {}

  /** It never rejects: a check that fails is logged, and the next one tries again. */
  async restartHungNodes(): Promise<void> {
    if (this.isChecking) return;
    this.isChecking = true;
    const { plan, nodes, health, progress } = this.network;
    try {
      const statuses = await health.probe();
      const isStarting = progress.current.phase === 'nodes';
      if (!plan.restart) return;
      const booting = statuses.filter((node) => this.hangs.isBooting(node)).map(({ name }) => nodes.named(name));
      const idle = await Promise.all(booting.map(async (node) => ((await node.isIdle()) ? [node.id.name] : [])));
      const activity = { idle: idle.flat(), deaf: await this.deafClients(statuses), isStarting };
      for (const { name, ending } of this.hangs.observe(statuses, performance.now(), activity))
        nodes.named(name).replaceHung(ending);
    } catch (error) {
      logFault('The check for hung nodes failed', error);
    } finally {
      this.isChecking = false;
    }
  }

  /** With no validator left that knows the block in the making, they must all begin from one ledger. */
  afterDeath(): void {
    const { plan, runtime, nodes, progress, changes } = this.network;
    if (!progress.isReady || !plan.restart || !runtime.sharesFolder) return;
    // Nodes that were stopped on purpose stay stopped.
    const wanted = nodes.list.filter(({ state }) => state !== 'stopped' && state !== 'failed');
    const validators = wanted.filter(({ id }) => id.role === 'validator');
    if (validators.length < 2 || validators.some(({ diedAt }) => performance.now() - diedAt >= TOGETHER_MS)) return;
    for (const node of wanted) {
      if (node.state === 'restarting') node.restarts++;
      node.diedAt = -Infinity;
    }
    progress.enter('nodes');
    changes.run(() => this.restartOnOneLedger(wanted)).catch((error: unknown) => progress.fail(error));
  }

  /** Only clients that are behind are asked, since each request adds to a node's log. */
  private async deafClients(statuses: NodeStatus[]): Promise<string[]> {
    const behind = statuses.filter((node) => node.role === 'client' && isBehind(node, statuses));
    const ask = (node: NodeStatus): Promise<boolean> => this.network.health.clientOf(node).hearsNoValidator();
    const answers = await Promise.all(behind.map((node) => ask(node).catch(() => false)));
    return behind.filter((_, index) => answers[index]).map(({ name }) => name);
  }

  private async restartOnOneLedger(wanted: SupervisedNode[]): Promise<void> {
    const { nodes, health, progress } = this.network;
    await nodes.all('stop');
    await reconcileLedgers(this.network);
    await finishAll(wanted.map((node) => node.perform('start')));
    await awaitAnswers(this.network, wanted);
    // It does not wait for a block, since stopped nodes or a partition may keep a quorum away.
    await health.probe();
    progress.enter(progress.readyPhase);
  }
}
