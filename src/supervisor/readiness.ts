import { versionAt } from '../config/heights.js';
import { DevnetError } from '../errors.js';
import { downloadFailure, latestLog } from '../health/node-failure.js';
import type { NodeStatus } from '../health/status.js';
import { poll } from '../support/async.js';
import type { Fleet } from './fleet.js';
import type { Watch } from './watch.js';

/** Each look is two lines in every node's log, so there are few until the last block. */
const FAR_FROM_GOAL_MS = 1000;
/** Booting nodes use every core, and rounds begin only a second after they answer, so looking often gains nothing. */
const BOOTING_MS = 400;
const PATIENT_MS = 60_000;

/** The steps by which started nodes become a ready network. */
export class Readiness {
  constructor(
    private readonly fleet: Fleet,
    private readonly watch: Watch,
    private readonly report: (detail: string) => void,
    private readonly signal: AbortSignal,
  ) {}

  /** These nodes, once each has told its height. */
  async answersOf(names: string[]): Promise<NodeStatus[]> {
    const isAsked = (node: NodeStatus): boolean => names.includes(node.name);
    const nodes = await this.until(
      (all) => {
        const silent = all.filter((node) => isAsked(node) && node.height === null);
        this.report(`${names.length - silent.length} of ${names.length} answer`);
        for (const { name } of silent) {
          const failure = downloadFailure(name, latestLog(this.fleet.folder, name));
          if (failure) throw failure;
        }
        return silent.length === 0;
      },
      this.fleet.engine.mines ? undefined : BOOTING_MS,
    );
    return nodes.filter(isAsked);
  }

  /** Gives the height at which the chain was opened. */
  async allAnswer(): Promise<number> {
    const nodes = await this.answersOf(this.fleet.nodes.map(({ id }) => id.name));
    if (!this.fleet.engine.mines) {
      await this.assertAgreement(nodes);
      for (const node of nodes) void this.watch.clientOf(node, PATIENT_MS).prepareForBlocks();
    }
    return Math.max(...nodes.map((node) => node.height ?? 0));
  }

  async reach(goal: number, openedAt: number): Promise<void> {
    const { engine, plan } = this.fleet;
    if (engine.mines) {
      // A node that holds transactions does not make its opening blocks by itself.
      const unaided = this.fleet.holdsTransactions ? 0 : engine.firstHeight;
      const [node] = await this.until((all) => all.every((each) => (each.height ?? -1) >= unaided));
      const lacking = Math.max(goal, engine.firstHeight) - (node?.height ?? 0);
      if (node && lacking > 0) await this.watch.clientOf(node).mine(lacking);
      return;
    }
    const target = Math.max(goal, openedAt + 1);
    const topOf = (nodes: NodeStatus[]): number => {
      const top = Math.max(...nodes.map((node) => node.height ?? 0));
      this.report(`block ${top} of ${target}, V${versionAt(plan.manifest.consensusHeights, top)}`);
      return top;
    };
    await this.until((nodes) => topOf(nodes) >= target - 1, FAR_FROM_GOAL_MS);
    await this.until((nodes) => {
      const top = topOf(nodes);
      // A node that is stopped or paused on purpose holds nobody up.
      const expected = nodes.filter((node) => node.state === 'running' || node.state === 'restarting');
      return (
        top >= target &&
        expected.every(({ role, height }) => (height ?? -1) >= (role === 'client' ? goal : Math.max(goal, openedAt)))
      );
    });
  }

  private async until(
    isDone: (nodes: NodeStatus[]) => boolean,
    intervalMs = this.fleet.engine.mines ? 25 : 60,
  ): Promise<NodeStatus[]> {
    const look = async (): Promise<NodeStatus[] | false> => {
      const nodes = await this.watch.probe();
      const failure = this.fleet.nodes.find((node) => node.state === 'failed')?.failure;
      if (failure) throw failure;
      return isDone(nodes) && nodes;
    };
    return (await poll(look, { intervalMs, signal: this.signal })) ?? [];
  }

  private async assertAgreement(nodes: NodeStatus[]): Promise<void> {
    const wanted = this.fleet.plan.manifest.consensusHeights.join(',');
    const answers = await Promise.all(
      nodes.map(async (node) => {
        const client = this.watch.clientOf(node, PATIENT_MS);
        return {
          name: node.name,
          genesis: (await client.block(0)).block_hash,
          heights: (await client.consensusHeights())?.join(','),
        };
      }),
    );
    for (const { name, genesis, heights = wanted } of answers) {
      if (genesis !== answers[0]?.genesis) {
        throw new DevnetError(
          'NODE_FAILED',
          `${name} has the genesis block ${genesis}, and ${answers[0]?.name} has ${answers[0]?.genesis}`,
          ['start afresh with --clear-storage'],
        );
      }
      if (heights !== wanted) {
        throw new DevnetError('NODE_FAILED', `${name} reports the consensus heights ${heights}, not ${wanted}`, [
          'use a snarkOS that reads CONSENSUS_VERSION_HEIGHTS, such as the one from `aleo-devnet engine install snarkos`',
        ]);
      }
    }
  }
}
