import { existsSync } from 'node:fs';
import type { Builder, Job, JobResult } from '../builder/protocol.js';
import { ResidentBuilder } from '../builder/resident.js';
import type { NodeId } from '../config/topology.js';
import { DevnetError } from '../errors.js';
import { CurrentChain } from '../gateway/current-chain.js';
import { Gateway } from '../gateway/gateway.js';
import type { NetworkStatus } from '../health/status.js';
import type { Usage } from '../runtimes/runtime.js';
import type { NetworkFolder } from '../storage/folder.js';
import { writeManifest } from '../storage/manifest.js';
import { sweep, writeRunRecord } from '../storage/run-record.js';
import { Queue } from '../support/async.js';
import { remove } from '../support/files.js';
import { isAlive, recordOf, type ProcessRecord } from '../support/processes.js';
import { mineEvery } from './block-timer.js';
import { Checkpoints } from './checkpoints.js';
import { copyTip } from './copy-tip.js';
import { Fleet } from './fleet.js';
import { Healer } from './healer.js';
import { Opening } from './opening.js';
import type { CallRequest, EngineSwap, Startup, SupervisorCalls, SupervisorPlan } from './protocol.js';
import { Watch } from './watch.js';

const WATCH_EVERY_MS = 3000;

/** Owns a network's nodes and its builder, from their start to their end. */
export class Supervisor implements SupervisorCalls {
  detached = false;
  private readonly fleet: Fleet;
  private readonly watch: Watch;
  private readonly chain: CurrentChain;
  private readonly builder: ResidentBuilder;
  private readonly opening: Opening;
  private readonly checkpoints: Checkpoints;
  private readonly recordWrites = new Queue();

  constructor(
    private readonly folder: NetworkFolder,
    private readonly plan: SupervisorPlan,
    onFolderGone: () => void,
  ) {
    this.fleet = new Fleet(folder, plan, (process) => this.remember(process));
    this.watch = new Watch(this.fleet, () => !this.opening.isReady);
    this.chain = new CurrentChain(folder);
    const build: Builder = async (name, request) => (await this.build({ name, request })) as JobResult<typeof name>;
    const gateway = new Gateway(this.fleet, this.watch, this.chain, build);
    const { network, consensusHeights } = plan.manifest;
    this.builder = new ResidentBuilder(
      { network, consensusHeights },
      {
        workDir: plan.record.controlDir,
        idleMs: plan.builderIdleMs,
        hangMs: plan.builderHangMs,
        expectsDeployment: plan.isBare,
        onChange: () => void (this.builder.pid && this.adopt({ pid: this.builder.pid }).catch(() => undefined)),
      },
    );
    this.opening = new Opening(
      this.fleet,
      this.watch,
      (port) => gateway.listen(port),
      (deployments) => this.builder.warmUp(deployments),
    );
    this.checkpoints = new Checkpoints(this.fleet, this.watch, this.opening, this.chain);
    const healer = new Healer(this.fleet, this.watch, this.opening);
    this.fleet.onDeath = () => healer.afterDeath();
    this.opening.begin();
    setInterval(() => {
      // Once its folder is deleted, no command could find this network to stop it.
      if (!existsSync(folder.runRecord)) return onFolderGone();
      // A rotation that fails, as when its node dies just then, is tried again at the next beat.
      for (const node of this.fleet.nodes) node.rotateLogIfFull().catch(() => undefined);
      void healer.restartHungNodes();
    }, WATCH_EVERY_MS);
  }

  startup(seen: Startup | null = null): Promise<Startup> {
    return this.opening.after(seen);
  }

  async status(): Promise<NetworkStatus> {
    const status = await this.watch.status();
    const pendingTransactions = this.fleet.holdsTransactions ? this.chain.pool.size : undefined;
    const state = this.opening.progress.phase === 'programs' ? 'starting' : status.state;
    return { ...status, state, pendingTransactions, supervisorPid: process.pid, builderPid: this.builder.pid ?? null };
  }

  async usage(): Promise<Record<string, Usage>> {
    const entries = this.fleet.nodes.map(async ({ id, handle }) => [
      id.name,
      await handle?.usage?.().catch(() => undefined),
    ]);
    return Object.fromEntries(await Promise.all(entries)) as Record<string, Usage>;
  }

  async endHold(): Promise<void> {
    this.opening.release();
  }

  async finishStart({ detach }: CallRequest<'finishStart'>): Promise<void> {
    const { blockTime } = this.fleet.blocks;
    // The timer starts only now, so that a start's own blocks are the same as without one.
    if (blockTime) void mineEvery(blockTime * 1000, this.fleet, this.watch);
    this.detached = detach;
    this.opening.finishStart();
  }

  async adopt({ pid }: { pid: number }): Promise<void> {
    await this.remember(recordOf(pid));
  }

  async node({ name, action, swap }: CallRequest<'node'>): Promise<void> {
    const node = this.fleet.named(name);
    if (action === 'restart' || action === 'start') this.fleet.swapEngine(name, swap);
    await node.perform(action);
    await this.watch.probe();
  }

  async delay({ name, milliseconds }: CallRequest<'delay'>): Promise<void> {
    await this.fleet.links.delay(this.fleet.named(name), milliseconds);
  }

  /** It begins from a copy of the furthest ledger: from an empty one, a late validator gets stuck. */
  async addNode(id: NodeId): Promise<void> {
    const { fleet } = this;
    if (fleet.links.isPartitioned)
      throw new DevnetError('NODE_STATE', 'The network is partitioned', ['first run `aleo-devnet heal`']);
    await this.opening.whileClosed(async () => {
      await this.copyLedger({ to: this.folder.chainOf(id.name) });
      await fleet.regroup([...fleet.nodes.map((node) => node.id), id]);
      await this.opening.admit(id);
    });
  }

  async removeNode({ name }: { name: string }): Promise<void> {
    const { fleet } = this;
    await this.opening.whileClosed(async () => {
      await fleet.regroup(fleet.nodes.filter((node) => node !== fleet.named(name)).map((node) => node.id));
      await remove(this.folder.chainOf(name));
      this.watch.forget(name);
    });
  }

  async keepEngine({ program, snarkos, image, engineVersion }: EngineSwap): Promise<void> {
    this.plan.program = program;
    Object.assign(this.plan.manifest, { snarkos, engineVersion, image, snarkosVersion: undefined });
    await writeManifest(this.folder, this.plan.manifest);
  }

  async partition({ names }: { names: string[] }): Promise<void> {
    await this.fleet.links.partition(names, this.fleet);
    await this.watch.probe();
  }

  async copyLedger({ to }: { to: string }): Promise<{ height: number; pending: number }> {
    const { height, waiting } = await copyTip(to, this.fleet, this.watch, this.chain);
    return { height, pending: waiting.size };
  }

  async replaceChain({ from, nodes }: CallRequest<'replaceChain'>): Promise<void> {
    this.opening.replaceChain(from, nodes);
    this.chain.replace();
  }

  checkpoint({ name, lazy, chainId }: CallRequest<'checkpoint'>): Promise<{ height: number }> {
    return this.checkpoints.take(name, lazy, chainId);
  }

  revert({ name }: { name: string }): Promise<{ height: number }> {
    return this.checkpoints.revert(name);
  }

  async releaseCheckpoint({ name }: { name: string }): Promise<void> {
    await this.checkpoints.release(name);
  }

  build(job: Job): Promise<unknown> {
    return this.builder.run(job);
  }

  async shutDown(): Promise<void> {
    const abandoned = this.opening.abandon();
    if (this.opening.isReady) await this.watch.probe();
    await Promise.all([this.builder.close(), this.fleet.close()]);
    await Promise.all([abandoned, this.checkpoints.close()]);
    await this.fleet.close();
    const { tip } = this.watch;
    const inOrder = !this.plan.reconcileLedgers && this.fleet.nodes.every((node) => node.lastEnding === undefined);
    if (tip && existsSync(this.folder.manifest))
      await writeManifest(this.folder, { ...this.plan.manifest, tip, inOrder });
    await this.recordWrites.run(() => sweep(this.folder, this.plan.record));
  }

  private remember(process: ProcessRecord): Promise<void> {
    const { record } = this.plan;
    record.processes = [...record.processes.filter(isAlive), process];
    return this.recordWrites.run(async () => {
      if (existsSync(this.folder.runRecord)) await writeRunRecord(this.folder, record);
    });
  }
}
