import { ChainClient } from '../chain/client.js';
import { governingHeight, totalStake, type Committee } from '../chain/committee.js';
import { developmentAccounts } from '../config/accounts.js';
import { versionAt } from '../config/heights.js';
import type { NodeId } from '../config/topology.js';
import type { Backend } from '../gateway/backend.js';
import { connectedStake, diagnose, furthest, hasQuorum, strongestSide } from '../health/health.js';
import { stoppedStatus, type NetworkStatus, type NodeStatus } from '../health/status.js';
import { readClockOffset } from '../storage/clock.js';
import type { BlockMode } from './block-mode.js';
import type { NodeSet } from './node-set.js';

const PROBE_TIMEOUT_MS = 3000;

/** Asks the nodes how far they are, and keeps track of whether blocks come. */
export class HealthTracker {
  tip?: { node: string; height: number };
  servedHeight = 0;
  /** Counts the chains that this run has had. */
  generation = 0;
  private committee?: { members: Committee; at: number };
  private readonly heights = new Map<string, number | null>();
  private refreshing = false;
  private lastBlockAt = performance.now();
  private lostQuorum = false;

  constructor(
    private readonly network: Pick<Backend, 'folder' | 'plan' | 'engine'> & { nodes: NodeSet; blocks: BlockMode },
    readonly isStarting: () => boolean,
  ) {}

  clientOf({ endpoint }: { endpoint: string }, timeoutMs = PROBE_TIMEOUT_MS): ChainClient {
    return ChainClient.forNode(endpoint, this.network.plan.manifest.network, { timeoutMs });
  }

  /** Forgets the old chain, when one has just been started or replaced. */
  reset(): void {
    this.tip = undefined;
    this.servedHeight = 0;
    this.generation++;
    this.heights.clear();
    this.committee = undefined;
    this.lostQuorum = false;
  }

  lastKnown(): NodeStatus[] {
    return this.network.nodes.describe().map((node) => ({
      ...node,
      height: node.state === 'running' ? (this.heights.get(node.name) ?? null) : null,
      stakeShare: this.shareOf(this.network.nodes.named(node.name).id),
    }));
  }

  refresh(): void {
    if (this.refreshing) return;
    this.refreshing = true;
    void this.probe().finally(() => (this.refreshing = false));
  }

  /** A node that has failed a request counts as silent, until it is asked again. */
  markSilent({ name }: NodeStatus): void {
    this.heights.set(name, null);
  }

  forget(name: string): void {
    this.heights.delete(name);
    if (this.tip?.node === name) this.tip = undefined;
  }

  /** Asks a node for its height, and counts that as served. It gives false if the node does not answer. */
  async confirmHeight(node: NodeStatus): Promise<boolean> {
    const height = await this.ask(node);
    this.servedHeight = Math.max(this.servedHeight, height ?? 0);
    return height !== null;
  }

  async probe(): Promise<NodeStatus[]> {
    await Promise.all(this.network.nodes.describe().map((node) => this.ask(node)));
    const nodes = this.lastKnown();
    // A status shows these heights, so they count as served too.
    this.servedHeight = Math.max(this.servedHeight, furthest(strongestSide(nodes))?.height ?? 0);
    for (const { name, height } of nodes) {
      if (height === null || height <= (this.tip?.height ?? -1)) continue;
      this.tip = { node: name, height };
      this.lastBlockAt = performance.now();
      this.lostQuorum = false;
    }
    if (!this.network.engine.mines && !hasQuorum(connectedStake(nodes))) this.lostQuorum = true;
    return nodes;
  }

  async status(): Promise<NetworkStatus> {
    const { folder, plan, engine } = this.network;
    await this.readCommittee(furthest(await this.probe()));
    const nodes = this.lastKnown();
    const starting = this.isStarting();
    const stopped = stoppedStatus(folder, plan.manifest, plan.host);

    const stake = engine.mines ? undefined : connectedStake(nodes);
    const secondsSinceBlock = (performance.now() - this.lastBlockAt) / 1000;
    const stall = starting ? undefined : diagnose({ nodes, stake, secondsSinceBlock, lostQuorum: this.lostQuorum });
    const height = this.tip?.height ?? null;
    return {
      ...stopped,
      state: starting ? 'starting' : stall ? 'stalled' : 'ready',
      generation: this.generation,
      ...this.network.blocks.settings,
      clockOffset: this.clockOffset(),
      height,
      consensusVersion: height === null ? null : versionAt(stopped.consensusHeights, height),
      nodes,
      stake,
      stall,
    };
  }

  /** A clock that cannot be read fails its node's start, and a status must still be able to say so. */
  private clockOffset(): number | undefined {
    const { folder, engine, nodes } = this.network;
    const [node] = nodes.ids;
    try {
      return (engine.mines && node && readClockOffset(folder.chainOf(node.name))) || undefined;
    } catch {
      return undefined;
    }
  }

  private async ask(node: NodeStatus): Promise<number | null> {
    const { generation, heights } = this;
    const height =
      node.state === 'running'
        ? await this.clientOf(node)
            .height()
            .catch(() => null)
        : null;
    if (generation !== this.generation) return null;
    // Answers may overtake each other.
    heights.set(node.name, height === null ? null : Math.max(height, heights.get(node.name) ?? 0));
    return height;
  }

  /** A validator runs as the development account of its index. One with no such account has the first one's stake. */
  private shareOf({ role, index }: NodeId): number | undefined {
    const { committee } = this;
    if (role !== 'validator' || !committee) return undefined;
    const address = (developmentAccounts()[index] ?? developmentAccounts()[0])?.address ?? '';
    return (committee.members.get(address)?.stake ?? 0) / totalStake(committee.members);
  }

  private async readCommittee(source: NodeStatus | undefined): Promise<void> {
    const { generation } = this;
    if (!source || source.height === null || source.height === this.committee?.at || this.network.engine.mines) return;
    const client = this.clientOf(source);
    const members = await governingHeight(client, source.height)
      .then((height) => client.committee(height))
      .catch(() => undefined);
    if (members && generation === this.generation) this.committee = { members, at: source.height };
  }
}
