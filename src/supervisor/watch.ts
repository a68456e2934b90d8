import { ChainClient } from '../chain/client.js';
import { governingHeight, totalStake, type Committee } from '../chain/committee.js';
import { developmentAccounts } from '../config/accounts.js';
import { versionAt } from '../config/heights.js';
import type { NodeId } from '../config/topology.js';
import type { Lookout } from '../gateway/router.js';
import { connectedStake, diagnose, furthest, hasQuorum, strongestSide } from '../health/health.js';
import { restingStatus, type NetworkStatus, type NodeStatus } from '../health/status.js';
import type { Fleet } from './fleet.js';

const PROBE_TIMEOUT_MS = 3000;

/** Asks the nodes how far they are, and keeps track of whether blocks come. */
export class Watch implements Lookout {
  tip?: { node: string; height: number };
  shown = 0;
  /** Counts the chains that this run has had. */
  generation = 0;
  private committee?: { seats: Committee; at: number };
  private readonly heights = new Map<string, number | null>();
  private refreshing = false;
  private lastBlockAt = performance.now();
  private lostQuorum = false;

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
    this.committee = undefined;
    this.lostQuorum = false;
  }

  known(): NodeStatus[] {
    return this.fleet.describe().map((node) => ({
      ...node,
      height: node.state === 'running' ? (this.heights.get(node.name) ?? null) : null,
      stakeShare: this.shareOf(this.fleet.named(node.name).id),
    }));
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

  forget(name: string): void {
    this.heights.delete(name);
    if (this.tip?.node === name) this.tip = undefined;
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
    this.shown = Math.max(this.shown, furthest(strongestSide(nodes))?.height ?? 0);
    for (const { name, height } of nodes) {
      if (height === null || height <= (this.tip?.height ?? -1)) continue;
      this.tip = { node: name, height };
      this.lastBlockAt = performance.now();
      this.lostQuorum = false;
    }
    if (!this.fleet.engine.mines && !hasQuorum(connectedStake(nodes))) this.lostQuorum = true;
    return nodes;
  }

  async status(): Promise<NetworkStatus> {
    const { folder, plan, engine } = this.fleet;
    await this.readCommittee(furthest(await this.probe()));
    const nodes = this.known();
    const starting = this.isOpening();
    const resting = restingStatus(folder, plan.manifest, plan.host);

    const stake = engine.mines ? undefined : connectedStake(nodes);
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

  /** A validator runs as the development account of its index. One past those has a genesis stake, like the first. */
  private shareOf({ role, index }: NodeId): number | undefined {
    const { committee } = this;
    if (role !== 'validator' || !committee) return undefined;
    const address = (developmentAccounts()[index] ?? developmentAccounts()[0])?.address ?? '';
    return (committee.seats.get(address)?.stake ?? 0) / totalStake(committee.seats);
  }

  private async readCommittee(source: NodeStatus | undefined): Promise<void> {
    const { generation } = this;
    if (!source || source.height === null || source.height === this.committee?.at || this.fleet.engine.mines) return;
    const client = this.clientOf(source);
    const seats = await governingHeight(client, source.height)
      .then((height) => client.committee(height))
      .catch(() => undefined);
    if (seats && generation === this.generation) this.committee = { seats, at: source.height };
  }
}
