import { mkdir } from 'node:fs/promises';
import type { Settings } from '../../config/settings.js';
import { LOOPBACK, nodesOf } from '../../config/topology.js';
import { completePrograms, deployPrograms } from '../../deploy/deploy.js';
import { openSession } from '../session.js';
import { ENGINE_BY_KIND } from '../../engines/engines.js';
import { DevnetError, hasCode } from '../../errors.js';
import type { Control, ProgramReport } from '../../events.js';
import { writeManifest } from '../../network/manifest.js';
import { stopRun } from '../../network/run-record.js';
import { stageSnapshot } from '../../network/snapshots/archive.js';
import { awaitStartup } from '../../network/supervisor/await-startup.js';
import type { SupervisorClient } from '../../network/supervisor/client.js';
import type { SupervisorPlan } from '../../network/supervisor/protocol.js';
import { spawnSupervisor } from '../../network/supervisor/spawn.js';
import { remove } from '../../support/files.js';
import { sessionInputs, tuning, type Context } from '../context.js';
import type { Blueprint, Origin } from './blueprint.js';
import { deployAgain } from './deploy-again.js';
import type { Started, StartOptions, StartReport } from './options.js';
import { WarmStart } from './warm-start.js';

export interface BootInputs {
  context: Context;
  settings: Settings;
  options: StartOptions;
  origin: Origin;
  blueprint: Blueprint;
  control: Control;
  /** Runs after a failure, while the logs still exist. */
  beforeTeardown?(): Promise<void>;
}

/** One start of a network, from an empty or stored folder to a ready chain with its programs. */
export class Boot {
  private from: StartReport['from'];
  private reachedReady = false;
  private readonly warm?: WarmStart;

  constructor(private readonly inputs: BootInputs) {
    const { context, origin, options, blueprint, control } = inputs;
    this.from = origin.snapshot ? 'snapshot' : origin.stored ? 'stored' : 'genesis';
    if (this.from === 'genesis' && !options.cold) this.warm = new WarmStart(context, blueprint, control.emit);
  }

  /** Puts the chain in place and hands it to a supervisor. Hold the folder's lock. */
  async launch(): Promise<SupervisorClient> {
    const { context, options, blueprint, control } = this.inputs;
    if (this.mayDisagree)
      control.emit({ type: 'notice', message: 'The last run did not end in order: all nodes get the furthest ledger' });
    const waiting = spawnSupervisor(context.folder, options.throwaway ?? false);
    try {
      await this.placeChain();
      await writeManifest(context.folder, blueprint.manifest);
      return await waiting.instruct(this.supervisorPlan());
    } catch (error) {
      waiting.dismiss();
      throw error;
    }
  }

  /** Follows the start to its end, and takes the network down if it fails. */
  async finish(supervisor: SupervisorClient): Promise<Started> {
    try {
      const programs = await this.fill(supervisor);
      if (this.inputs.options.detach) await supervisor.call('detach', null);
      return { supervisor, from: this.from, programs };
    } catch (error) {
      await this.inputs.beforeTeardown?.();
      // A first start that never got ready leaves nothing worth keeping, and must not pin its settings.
      const discard =
        !this.inputs.origin.stored && !this.reachedReady && !hasCode(error, 'NO_NETWORK', 'SUPERVISOR_LOST');
      await stopRun(supervisor.folder, supervisor.record, discard ? () => supervisor.folder.removeChain() : undefined);
      if (!this.reachedReady && hasCode(error, 'NODE_FAILED', 'START_TIMEOUT')) await this.warm?.dropUsed();
      if (this.from !== 'stored' || !hasCode(error, 'PLAN_BLOCKED')) throw error;
      const restart = 'the network is stopped again: first start it without --deploy';
      throw new DevnetError(error.code, error.message, [restart, ...error.suggestions], error.details);
    }
  }

  private get hasWork(): boolean {
    const { programs, local } = this.inputs.blueprint;
    return local !== undefined || (programs.length > 0 && !this.warm?.used?.programs.length);
  }

  private get holds(): boolean {
    return this.hasWork && this.inputs.blueprint.opening.length > 0;
  }

  private get mayDisagree(): boolean {
    const { stored } = this.inputs.origin;
    return this.from === 'stored' && stored?.engine === 'snarkos' && !stored.inOrder;
  }

  private async placeChain(): Promise<void> {
    const { context, origin, blueprint } = this.inputs;
    const { folder } = context;
    if (this.from === 'stored') return folder.recoverChain();

    const staged = folder.newScratchPath();
    if (origin.snapshot)
      await stageSnapshot(origin.snapshot.file, origin.snapshot.header, nodesOf(blueprint.manifest), staged);
    if (await this.warm?.stage(staged)) this.from = 'cache';
    await mkdir(staged, { recursive: true });
    await remove(folder.manifest);
    await folder.replaceChain(staged);
    if (!origin.stored) await remove(folder.logs);
  }

  private supervisorPlan(): Omit<SupervisorPlan, 'record'> {
    const { context, settings, options, blueprint } = this.inputs;
    const { manifest, program, goalHeight } = blueprint;
    const racesBlocks = this.holds && !ENGINE_BY_KIND[manifest.engine].mines;
    const idle = options.warmBuilder === false || manifest.network === 'canary' ? 'never' : 'when-idle';
    return {
      manifest,
      program,
      goalHeight,
      host: settings.host ?? LOOPBACK,
      namedPorts: {
        rest: settings.restPort,
        node: settings.nodePort,
        bft: settings.bftPort,
        metrics: settings.metricsPort,
      },
      anyPorts: options.throwaway ?? false,
      verbosity: settings.verbosity,
      restart: settings.restart ?? true,
      levelLedgers: this.mayDisagree,
      hold: this.holds,
      // With nothing to build yet, warming would only take a core from the nodes while they boot.
      warmBuilder: racesBlocks ? 'before-nodes' : this.hasWork && !blueprint.local ? 'with-nodes' : idle,
      builderIdleMs: tuning(context.surroundings, 'ALEO_DEVNET_BUILDER_IDLE') * 1000,
      builderHangMs: tuning(context.surroundings, 'ALEO_DEVNET_BUILDER_TIMEOUT') * 1000,
    };
  }

  private async fill(supervisor: SupervisorClient): Promise<ProgramReport[]> {
    const { context, settings, blueprint, control } = this.inputs;
    const inputs = {
      ...sessionInputs(context, supervisor, control),
      onTopUp: (id: string) => void this.warm?.topUps.push(id),
    };
    const reports: ProgramReport[] = [];
    if (this.holds) {
      await awaitStartup(supervisor, 'holding', control, settings.timeout);
      const session = await openSession(
        { ...inputs, holding: ENGINE_BY_KIND[blueprint.manifest.engine].mines },
        'reads',
      );
      reports.push(...(await deployPrograms(session, blueprint.opening, 'opening')).programs);
      await supervisor.call('release', null);
    }
    await awaitStartup(supervisor, 'ready', control, settings.timeout ?? this.patience());
    this.reachedReady = true;
    if (!this.warm?.used && !this.holds) await this.warm?.keep(supervisor, [], []);
    if (!this.hasWork) return this.warm?.used?.programs ?? [];

    const session = await openSession(inputs, 'blocks');
    if (this.from === 'stored' && blueprint.local) return deployAgain(session, blueprint.local, settings);
    const programs = blueprint.local ? await completePrograms(session, blueprint.local, settings) : blueprint.programs;
    const sent = (await deployPrograms(session, programs, 'deploy')).programs;
    reports.push(
      ...sent.filter((report) => report.action !== 'skip' || !reports.some((earlier) => earlier.id === report.id)),
    );
    await this.warm?.keep(supervisor, programs, reports);
    return reports;
  }

  /** Five minutes, and more where many blocks must pass, or snarkOS must prove its own genesis. */
  private patience(): number {
    const { goalHeight, manifest } = this.inputs.blueprint;
    return 300 + Math.max(0, goalHeight - 22) * 6 + Math.max(0, manifest.validators - 10) * 300;
  }
}
