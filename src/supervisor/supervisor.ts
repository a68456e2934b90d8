import { existsSync } from 'node:fs';
import { BuilderProcess } from '../builder/process.js';
import type { Builder, ExecutionAnswer, Job, JobResult } from '../builder/protocol.js';
import { CallCounter } from '../costs/call-counter.js';
import { Gateway } from '../gateway/gateway.js';
import type { NetworkStatus } from '../health/status.js';
import type { Usage } from '../runtimes/runtime.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import type { NetworkFolder } from '../storage/folder.js';
import { writeManifest } from '../storage/manifest.js';
import { cleanUp, writeRunRecord } from '../storage/run-record.js';
import { Queue } from '../support/async.js';
import { isAlive, recordOf, type ProcessRecord } from '../support/processes.js';
import { mineEvery } from './block-timer.js';
import { Checkpoints } from './checkpoints.js';
import { moveClock } from './clock.js';
import { copyTip } from './copy-tip.js';
import { addNode, removeNode } from './membership.js';
import { Network } from './network.js';
import { OwnSessions } from './own-session.js';
import type { SupervisorCalls, SupervisorPlan } from './protocol.js';
import { RecordScan } from './record-scan.js';
import { Recovery } from './recovery.js';
import { Spares } from './spares.js';
import { StartupPhases } from './startup.js';
import { StateWriter } from './state-writer.js';

const CHECK_EVERY_MS = 3000;

/** Owns a network's nodes and its builder, from their start to their end. */
export class Supervisor {
  detached = false;
  private readonly network: Network;
  private readonly state: StateWriter;
  private readonly builder: BuilderProcess;
  private readonly gateway: Gateway;
  private readonly startup: StartupPhases;
  private readonly checkpoints: Checkpoints;
  /** It is made when the start has ended, since a warm start lacks the calls of a cold one. */
  private counter?: CallCounter;
  private readonly recordWrites = new Queue();
  private readonly build: Builder = async (name, request) =>
    (await this.run({ name, request })) as JobResult<typeof name>;

  constructor(folder: NetworkFolder, plan: SupervisorPlan, onFolderGone: () => void) {
    const { manifest } = plan;
    const network = new Network(
      folder,
      plan,
      RUNTIME_BY_KIND[manifest.runtime],
      (process) => this.recordProcess(process),
      () => this.state,
    );
    this.network = network;
    const spares = Spares.of(network);
    this.state = new StateWriter(network, spares);
    this.builder = new BuilderProcess(
      { network: manifest.network, consensusHeights: manifest.consensusHeights },
      {
        workDir: plan.record.controlDir,
        idleMs: plan.builderIdleMs,
        hangMs: plan.builderHangMs,
        expectsDeployment: plan.hasNoPrograms,
        onChange: () =>
          void (this.builder.pid && this.recordProcess(recordOf(this.builder.pid)).catch(() => undefined)),
      },
    );
    const sessions = new OwnSessions(network, () => this.status(), this.build);
    this.gateway = new Gateway(network, this.build, () => this.counter, { session: (signal) => sessions.open(signal) });
    this.startup = new StartupPhases(network, (deployments) => this.builder.warmUp(deployments));
    this.checkpoints = new Checkpoints(network, this.startup, spares);
    const recovery = new Recovery(network);
    const recordScan = new RecordScan(network);
    network.nodes.onDeath = () => recovery.afterDeath();
    this.startup.begin((port) => this.gateway.listen(port));
    setInterval(() => {
      // Once its folder is deleted, no command could find this network to stop it.
      if (!existsSync(folder.runRecord)) return onFolderGone();
      // A rotation that fails, as when its node dies just then, is tried again at the next check.
      for (const node of network.nodes.list) node.rotateLogIfFull().catch(() => undefined);
      void recovery.restartHungNodes();
      void recordScan.catchUp();
    }, CHECK_EVERY_MS);
  }

  /** Gives the handler of each call that a command can make. */
  calls(): SupervisorCalls {
    const { network, startup, checkpoints } = this;
    const { folder, plan, nodes, links, launcher, blocks, health, progress, chain } = network;
    return {
      startup: (seen = null) => progress.after(seen),
      status: () => this.status(),
      statusIfReady: async () => {
        const status = await this.status();
        return status.state === 'ready' && !progress.stopping.signal.aborted ? status : null;
      },
      usage: async () => {
        const entries = nodes.list.map(async ({ id, handle }) => [
          id.name,
          await handle?.usage?.().catch(() => undefined),
        ]);
        return Object.fromEntries(await Promise.all(entries)) as Record<string, Usage>;
      },
      endHold: async () => void (startup.holdEnded = true),
      finishStart: async ({ detach }) => {
        // The timer starts only now, so that a start's own blocks are the same as without one.
        if (blocks.settings.blockTime) void mineEvery(blocks.settings.blockTime * 1000, network);
        this.detached = detach;
        if (plan.costLog) this.counter ??= new CallCounter(plan.costLog, this.build);
        progress.finishStart();
      },
      adopt: ({ pid }) => this.recordProcess(recordOf(pid)),
      node: async ({ name, action, swap }) => {
        const node = nodes.named(name);
        if (action === 'restart' || action === 'start') launcher.swapEngine(name, swap);
        await node.perform(action);
        await health.probe();
      },
      delay: ({ name, milliseconds }) => links.delay(nodes.named(name), milliseconds),
      addNode: (id) => addNode(network, id),
      removeNode: ({ name }) => removeNode(network, name),
      keepEngine: async ({ program, snarkos, image, engineVersion, consensusHeights }) => {
        plan.program = program;
        Object.assign(plan.manifest, { snarkos, engineVersion, consensusHeights, image, snarkosVersion: undefined });
        await writeManifest(folder, plan.manifest);
      },
      partition: async ({ names }) => {
        await links.partition(names, nodes);
        await health.probe();
      },
      copyLedger: async ({ to }) => {
        const { height, waiting } = await network.copies.run(() => copyTip(network, to));
        return { height, pending: waiting.size };
      },
      replaceChain: ({ from, nodes: members }) =>
        network.copies.run(async () => {
          startup.replaceChain(from, members);
          chain.replace();
        }),
      checkpoint: (request) => checkpoints.take(request),
      revert: ({ name }) => checkpoints.revert(name),
      releaseCheckpoint: ({ name }) => checkpoints.release(name),
      setEntries: ({ entries, chainId }) => this.state.set(entries, chainId),
      addForked: ({ programs }) => this.gateway.addForked(programs),
      moveClock: (request) => moveClock(network, request),
      build: (job) => this.run(job),
    };
  }

  async shutDown(): Promise<void> {
    const { folder, plan, nodes, health, progress, changes } = this.network;
    progress.stopping.abort();
    // Once this has had its turn, no change that was under way can start a node any more.
    const changesEnded = changes.run(async () => undefined);
    if (progress.isReady) await health.probe();
    await Promise.all([this.builder.close(), nodes.close()]);
    await Promise.all([changesEnded, this.checkpoints.close()]);
    await nodes.close();
    const { tip } = health;
    const inOrder = !plan.reconcileLedgers && nodes.list.every((node) => node.lastEnding === undefined);
    if (tip && existsSync(folder.manifest)) await writeManifest(folder, { ...plan.manifest, tip, inOrder });
    await this.recordWrites.run(() => cleanUp(folder, plan.record));
  }

  private async run(job: Job): Promise<unknown> {
    const result = await this.builder.run(job);
    const answer = job.name === 'execution' ? (result as ExecutionAnswer) : undefined;
    if (answer && 'built' in answer) this.counter?.noteBuilt(answer.built);
    return result;
  }

  private async status(): Promise<NetworkStatus> {
    const { health, blocks, chain, progress } = this.network;
    const status = await health.status();
    const pendingTransactions = blocks.holdsTransactions ? chain.pool.size : undefined;
    const state = progress.current.phase === 'programs' ? 'starting' : status.state;
    return {
      ...status,
      state,
      pendingTransactions,
      fork: this.gateway.forkStatus(),
      supervisorPid: process.pid,
      builderPid: this.builder.pid ?? null,
    };
  }

  private recordProcess(process: ProcessRecord): Promise<void> {
    const { folder, plan } = this.network;
    plan.record.processes = [...plan.record.processes.filter(isAlive), process];
    return this.recordWrites.run(async () => {
      if (existsSync(folder.runRecord)) await writeRunRecord(folder, plan.record);
    });
  }
}
