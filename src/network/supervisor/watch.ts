import { ChainClient } from '../../chain/client.js';
import { developmentAccounts } from '../../config/accounts.js';
import { versionAt } from '../../config/heights.js';
import { connectedStake, diagnose, hasQuorum, type Stakes } from '../health.js';
import { servingNode } from '../serving.js';
import { restingStatus, type NetworkStatus, type NodeStatus } from '../status.js';
import type { Fleet } from './fleet.js';

const PROBE_TIMEOUT_MS = 3000;
const STAKES_FRESH_MS = 60_000;

/** Asks the nodes how far they are, and keeps track of whether blocks come. */
export class Watch {
  tip?: { node: string; height: number };
  private lastBlockAt = performance.now();
  private lostQuorum = false;
  private stakes?: Stakes;
  private stakesAt = -Infinity;

  constructor(private readonly fleet: Fleet) {}

  clientOf({ endpoint }: { endpoint: string }, timeoutMs = PROBE_TIMEOUT_MS): ChainClient {
    return ChainClient.forNode(endpoint, this.fleet.plan.manifest.network, { timeoutMs });
  }

  /** For a chain that has just been opened or replaced. */
  reset(): void {
    this.tip = undefined;
    this.lostQuorum = false;
  }

  async probe(): Promise<NodeStatus[]> {
    const ask = async (node: NodeStatus): Promise<number | null> =>
      node.state === 'running'
        ? this.clientOf(node)
            .height()
            .catch(() => null)
        : null;
    const heights = await Promise.all(this.fleet.describe().map(ask));
    const nodes = this.fleet
      .describe()
      .map((node, index) => ({ ...node, height: node.state === 'running' ? (heights[index] ?? null) : null }));

    for (const { name, height } of nodes) {
      if (height === null || height <= (this.tip?.height ?? -1)) continue;
      this.tip = { node: name, height };
      this.lastBlockAt = performance.now();
      this.lostQuorum = false;
    }
    if (!this.fleet.engine.mines && !hasQuorum(connectedStake(nodes, this.stakes))) this.lostQuorum = true;
    return nodes;
  }

  async status(starting: boolean): Promise<NetworkStatus> {
    const { folder, plan, engine } = this.fleet;
    const nodes = await this.probe();
    const resting = restingStatus(folder, plan.manifest, plan.host);
    const serving = servingNode(nodes, this.stakes);
    if (serving && !engine.mines) await this.refreshStakes(serving);

    const stake = engine.mines ? undefined : connectedStake(nodes, this.stakes);
    const secondsSinceBlock = (performance.now() - this.lastBlockAt) / 1000;
    const stall = starting ? undefined : diagnose({ nodes, stake, secondsSinceBlock, lostQuorum: this.lostQuorum });
    const height = this.tip?.height ?? null;
    return {
      ...resting,
      state: starting ? 'starting' : stall ? 'stalled' : 'ready',
      endpoint: (serving ?? resting).endpoint,
      height,
      consensusVersion: height === null ? null : versionAt(resting.consensusHeights, height),
      nodes,
      stake,
      stall,
    };
  }

  private async refreshStakes(source: NodeStatus): Promise<void> {
    if (performance.now() - this.stakesAt < STAKES_FRESH_MS) return;
    this.stakesAt = performance.now();
    const byAddress = await this.clientOf(source)
      .stakes()
      .catch(() => undefined);
    if (!byAddress) return;
    const accounts = developmentAccounts();
    // Validators past the listed accounts have addresses that we do not know, and began with the same stake as all.
    const stakeOf = (index: number): number => byAddress.get((accounts[index] ?? accounts[0])?.address ?? '') ?? 0;
    this.stakes = new Map(this.fleet.nodes.map(({ id }) => [id.name, stakeOf(id.index)]));
  }
}
