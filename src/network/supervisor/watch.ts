import { ChainClient } from '../../chain/client.js';
import { developmentAccounts } from '../../config/accounts.js';
import { versionAt } from '../../config/heights.js';
import type { Lookout } from '../gateway/router.js';
import { connectedStake, diagnose, furthest, hasQuorum, strongestSide, type Stakes } from '../health.js';
import { restingStatus, type NetworkStatus, type NodeStatus } from '../status.js';
import type { Fleet } from './fleet.js';

const PROBE_TIMEOUT_MS = 3000;
const STAKES_FRESH_MS = 60_000;

/** Asks the nodes how far they are, and keeps track of whether blocks come. */
export class Watch implements Lookout {
  tip?: { node: string; height: number };
  shown = 0;
  /** Counts the chains that this run has had. */
  generation = 0;
  stakes?: Stakes;
  private readonly heights = new Map<string, number | null>();
  private refreshing = false;
  private lastBlockAt = performance.now();
  private lostQuorum = false;
  private stakesAt = -Infinity;

  constructor(
    private readonly fleet: Fleet,
    readonly isOpening: () => boolean,
  ) {}

  clientOf({ endpoint }: { endpoint: string }, timeoutMs = PROBE_TIMEOUT_MS): ChainClient {
    return ChainClient.forNode(endpoint, this.fleet.plan.manifest.network, { timeoutMs });
  }

  /** For a chain that has just been opened or replaced. */
  reset(): void {
    this.tip = undefined;
    this.shown = 0;
    this.generation++;
    this.heights.clear();
    this.lostQuorum = false;
  }

  known(): NodeStatus[] {
    return this.fleet
      .describe()
      .map((node) => ({ ...node, height: node.state === 'running' ? (this.heights.get(node.name) ?? null) : null }));
  }

  refresh(): void {
    if (this.refreshing) return;
    this.refreshing = true;
    void this.probe().finally(() => (this.refreshing = false));
  }

  /** A node that has failed a request counts as silent, until it is asked again. */
  doubt({ name }: NodeStatus): void {
    this.heights.set(name, null);
  }

  /** Counts a node's height as shown. False if it does not tell it. */
  async vouchFor(node: NodeStatus): Promise<boolean> {
    const height = await this.ask(node);
    this.shown = Math.max(this.shown, height ?? 0);
    return height !== null;
  }

  async probe(): Promise<NodeStatus[]> {
    await Promise.all(this.fleet.describe().map((node) => this.ask(node)));
    const nodes = this.known();
    // A status shows these heights too.
    this.shown = Math.max(this.shown, furthest(strongestSide(nodes, this.stakes))?.height ?? 0);
    for (const { name, height } of nodes) {
      if (height === null || height <= (this.tip?.height ?? -1)) continue;
      this.tip = { node: name, height };
      this.lastBlockAt = performance.now();
      this.lostQuorum = false;
    }
    if (!this.fleet.engine.mines && !hasQuorum(connectedStake(nodes, this.stakes))) this.lostQuorum = true;
    return nodes;
  }

  async status(): Promise<NetworkStatus> {
    const { folder, plan, engine } = this.fleet;
    const nodes = await this.probe();
    const starting = this.isOpening();
    const resting = restingStatus(folder, plan.manifest, plan.host);
    const serving = furthest(strongestSide(nodes, this.stakes));
    if (serving && !engine.mines) await this.refreshStakes(serving);

    const stake = engine.mines ? undefined : connectedStake(nodes, this.stakes);
    const secondsSinceBlock = (performance.now() - this.lastBlockAt) / 1000;
    const stall = starting ? undefined : diagnose({ nodes, stake, secondsSinceBlock, lostQuorum: this.lostQuorum });
    const height = this.tip?.height ?? null;
    return {
      ...resting,
      state: starting ? 'starting' : stall ? 'stalled' : 'ready',
      generation: this.generation,
      ...this.fleet.blocks,
      height,
      consensusVersion: height === null ? null : versionAt(resting.consensusHeights, height),
      nodes,
      stake,
      stall,
    };
  }

  private async ask(node: NodeStatus): Promise<number | null> {
    const { generation, heights } = this;
    const told =
      node.state === 'running'
        ? await this.clientOf(node)
            .height()
            .catch(() => null)
        : null;
    if (generation !== this.generation) return null;
    // Answers may overtake each other.
    heights.set(node.name, told === null ? null : Math.max(told, heights.get(node.name) ?? 0));
    return told;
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
