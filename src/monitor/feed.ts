import { setMaxListeners } from 'node:events';
import { ChainClient } from '../chain/client.js';
import { PEER_NETWORKS } from '../config/topology.js';
import type { SupervisorClient } from '../connection/client.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import { hasCode } from '../errors.js';
import { isStartMark } from '../health/node-failure.js';
import { validatorsOf, type NetworkStatus } from '../health/status.js';
import { readLoadProgress } from '../load/progress-file.js';
import { findLoggedReason, LogReader } from '../storage/log-reader.js';
import { sleep } from '../support/async.js';
import { waitForExit } from '../support/processes.js';
import { BlockFeed } from './block-feed.js';
import type { MonitorEvent, NodeDetails } from './events.js';
import { ValidatorNames } from './summaries.js';

const LOGS_EVERY_MS = 100;
const STATUS_EVERY_MS = 1000;
const DETAILS_EVERY_MS = 4000;
/** Asking for a full memory pool is itself a load on a node. */
const DETAILS_UNDER_LOAD_EVERY_MS = 2000;
const LOG_BACKLOG_BYTES = 200_000;
/** Older log lines may be of a chain that has been replaced since. */
const MAX_FACT_AGE_MS = 60_000;

/** Gathers a network's events. Logs are read apart from requests, so that a slow node cannot hold them up. */
class Feed {
  private pending: MonitorEvent[] = [];
  private failure?: unknown;
  private readonly readers = new Map<string, LogReader>();
  private isUnderLoad = false;
  private readonly names = new ValidatorNames();
  private readonly blocks: BlockFeed;

  constructor(
    private readonly supervisor: SupervisorClient,
    private status: NetworkStatus,
    private readonly signal: AbortSignal,
  ) {
    const nodes = status.nodes.map((node) => node.name);
    this.blocks = new BlockFeed(this.names, (id) => findLoggedReason(supervisor.folder, nodes, id));
    this.pending.push({ type: 'status', status });
    const detailsEveryMs = (): number => (this.isUnderLoad ? DETAILS_UNDER_LOAD_EVERY_MS : DETAILS_EVERY_MS);
    void this.repeat(() => this.readChain());
    void this.repeat(() => this.readLoad());
    void this.repeat(() => this.readDetails(), detailsEveryMs);
  }

  take(): MonitorEvent[] {
    if (this.failure) throw this.failure;
    const lines = this.status.nodes.flatMap(({ name }) => this.readerOf(name).read());
    const runStart = new Map(lines.filter(isStartMark).map((line) => [line.node, line.time ?? 0]));
    // A node whose clock has been moved stamps its lines by that clock.
    const aheadMs = (this.status.clockOffset ?? 0) * 1000;
    const facts = lines.flatMap(({ node, time, text }) => {
      const isLive = time !== null && time - aheadMs > Math.max(Date.now() - MAX_FACT_AGE_MS, runStart.get(node) ?? 0);
      const fact = isLive ? ENGINE_BY_KIND[this.status.engine].factIn(text) : undefined;
      const leader = fact?.kind === 'leader' ? this.names.ofAddress(fact.address) : undefined;
      return fact && time ? [{ type: 'consensus', node, time, leader, ...fact } as const] : [];
    });
    const events = this.pending.concat(
      lines.map((line) => ({ type: 'log', line })),
      facts.sort((one, other) => one.time - other.time),
    );
    this.pending = [];
    return events;
  }

  private readerOf(node: string): LogReader {
    const reader = this.readers.get(node) ?? new LogReader(this.supervisor.folder, node, LOG_BACKLOG_BYTES);
    this.readers.set(node, reader);
    return reader;
  }

  private async repeat(read: () => Promise<void>, intervalMs = (): number => STATUS_EVERY_MS): Promise<void> {
    try {
      for (;;) {
        // A node may go down between two requests; the next status says so.
        await read().catch((error: unknown) => {
          if (!hasCode(error, 'REQUEST_FAILED')) throw error;
        });
        await sleep(intervalMs(), this.signal);
      }
    } catch (error) {
      this.failure ??= error;
    }
  }

  private clientOf(endpoint: string): ChainClient {
    return ChainClient.forNode(endpoint, this.status.network, { signal: this.signal, timeoutMs: 5000 });
  }

  private async readChain(): Promise<void> {
    const status = await this.supervisor.until(this.signal).status();
    if (JSON.stringify(status) !== JSON.stringify(this.status)) this.pending.push({ type: 'status', status });
    if (status.generation !== this.status.generation) this.pending.push(...this.blocks.reset());
    this.status = status;
    if (status.nodes.every((node) => node.height === null)) return;
    const events = await this.blocks.read(this.clientOf(status.endpoint));
    this.pending.push(...events);
  }

  private async readLoad(): Promise<void> {
    const load = await readLoadProgress(this.supervisor.folder.scratch);
    if (load || this.isUnderLoad) this.pending.push({ type: 'load', load });
    this.isUnderLoad = load !== null;
  }

  private async readDetails(): Promise<void> {
    const { status } = this;
    const answering = status.nodes.filter((node) => node.height !== null);
    const usage = await this.supervisor.until(this.signal).usage();
    const nodes: Record<string, NodeDetails> = Object.fromEntries(
      status.nodes.map(({ name }) => [name, { ...usage[name] }]),
    );
    const pool = new Set<string>();
    const ask = answering.map(async ({ name, role, endpoint }) => {
      const client = this.clientOf(endpoint);
      const among = PEER_NETWORKS[role];
      if (among) nodes[name] = { ...nodes[name], peers: await client.peerCount(among) };
      // Only the gateway lists the transactions that a node holds back for a later block.
      const poolSource =
        status.blockTime || status.manualBlocks ? this.clientOf(status.endpoint) : role === 'validator' && client;
      if (poolSource) for (const id of await poolSource.memoryPool()) pool.add(id);
    });
    await Promise.allSettled(ask);

    const [validator] = validatorsOf({ nodes: answering });
    const scores = validator && this.clientOf(validator.endpoint).participation();
    for (const [address, participation] of Object.entries((await scores?.catch(() => undefined)) ?? {})) {
      const name = this.names.ofAddress(address);
      nodes[name] = { ...nodes[name], participation };
    }
    this.pending.push({ type: 'details', nodes, memoryPool: [...pool] });
  }
}

/** Yields a network's events, until it stops or the signal aborts. */
export async function* watchNetwork(
  supervisor: SupervisorClient,
  outerSignal?: AbortSignal,
): AsyncGenerator<MonitorEvent> {
  const done = new AbortController();
  const signal = AbortSignal.any(outerSignal ? [outerSignal, done.signal] : [done.signal]);
  // Each request in flight listens to it, and there is one for every node.
  setMaxListeners(0, signal);
  try {
    const feed = new Feed(supervisor, await supervisor.until(signal).status(), signal);
    for (;;) {
      yield* feed.take();
      await sleep(LOGS_EVERY_MS, signal);
    }
  } catch (error) {
    const stopped = hasCode(error, 'SUPERVISOR_LOST') && (await waitForExit(supervisor.record.supervisor, 5000));
    if (!stopped && !hasCode(error, 'ABORTED')) throw error;
  } finally {
    done.abort();
  }
}
