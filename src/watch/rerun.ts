import type { Program } from '../aleo/bytecode/program.js';
import type { Settings } from '../config/options.js';
import { mergeSettings } from '../config/settings.js';
import type { SupervisorClient } from '../connection/client.js';
import { Connection } from '../connection/connection.js';
import { controlOf, type Context } from '../connection/context.js';
import { programsBeforeV9 } from '../deploy/before-v9.js';
import { NO_LOCAL_PROGRAMS, type MayBeFork } from '../deploy/fork-selection.js';
import { completePrograms } from '../deploy/gather.js';
import { leoSourceAt, leoSourceOf } from '../deploy/network-programs.js';
import { NO_PROGRAMS, unskipped, type Selected } from '../deploy/selection.js';
import { Origin } from '../fork/origin.js';
import { readContext } from '../networks.js';
import type { LocalPrograms } from '../projects/load.js';
import type { StartOptions } from '../start/options.js';
import { startNetwork } from '../start/start.js';
import { readManifest } from '../storage/manifest.js';
import { stopRun } from '../storage/run-record.js';
import { digestOf } from '../support/files.js';
import type { Session } from '../transactions/chain.js';
import { ProgramCheckpoints } from './program-checkpoints.js';
import { watchRounds, type Watched, type WatchRound } from './rounds.js';
import { changesToNetwork, settingsFileOf } from './settings.js';

interface Run {
  supervisor: SupervisorClient;
  checkpoints: ProgramCheckpoints;
  /** The programs that landed before V9, which no checkpoint can take back. */
  beforeV9: Program[];
  /** The settings that the network was started with. */
  settings: Settings;
}

/** A throwaway network that is brought to the edited programs and settings before each run. */
class WatchedNetwork {
  private run?: Run;
  private readonly control;
  private settings: Settings;

  constructor(
    private context: Context,
    private readonly options: StartOptions,
  ) {
    this.control = controlOf(options);
    this.settings = mergeSettings(options, context.surroundings);
  }

  get sources(): Pick<Watched, 'paths' | 'leo'> {
    const { deploy: paths = [], network = 'testnet', from, fork: url, forkFile: file } = this.settings;
    const { signal } = this.control;
    if (url || file) return { paths, leo: leoSourceOf(new Origin({ url, file }, network, signal)) };
    return { paths, leo: leoSourceAt(from, { network }, signal) };
  }

  async rereadSettings(): Promise<void> {
    const context = { ...(await readContext(this.options)), folder: this.context.folder };
    this.settings = mergeSettings(this.options, context.surroundings);
    this.context = context;
  }

  async start(beforeV9: Program[], forked?: Selected['forked']): Promise<Run> {
    const { context, settings, control } = this;
    await this.stop();
    // Each round deploys the named programs. Without a fork they stay, so that the start refuses them.
    const forkPrograms = settings.fork || settings.forkFile ? [] : settings.forkPrograms;
    const options = { ...this.options, deploy: [], forkPrograms, throwaway: true, detach: false };
    const programs = beforeV9.length > 0 ? { ...NO_PROGRAMS, programs: beforeV9, forked } : undefined;
    const { supervisor } = await startNetwork(context, options, { programs });
    this.run = {
      supervisor,
      beforeV9,
      settings,
      checkpoints: new ProgramCheckpoints(supervisor.until(control.signal), control),
    };
    await this.run.checkpoints.begin();
    return this.run;
  }

  async bringTo(local: LocalPrograms | undefined): Promise<SupervisorClient> {
    let run = this.fittingRun() ?? (await this.start([]));
    const hasPrograms = local || this.settings.forkPrograms?.length;
    const selected: Selected = hasPrograms ? await this.complete(local ?? NO_LOCAL_PROGRAMS, run) : NO_PROGRAMS;
    const beforeV9 = programsBeforeV9(unskipped(selected));
    const textsOf = (programs: Program[]): string => digestOf(programs.map((program) => program.text));
    if (textsOf(beforeV9) !== textsOf(run.beforeV9)) run = await this.start(beforeV9, selected.forked);
    const others = selected.programs.filter((program) => !beforeV9.includes(program));
    await run.checkpoints.redeploy({ ...selected, programs: others }, () => this.session(run.supervisor));
    return run.supervisor;
  }

  async stop(): Promise<void> {
    const { run } = this;
    this.run = undefined;
    if (run) await stopRun(this.context.folder, run.supervisor.record);
  }

  private fittingRun(): Run | undefined {
    const changed = this.run ? changesToNetwork(this.run.settings, this.settings) : [];
    if (changed.length === 0) return this.run;
    this.control.emit({ type: 'notice', message: `Starting a new network, for the change to ${changed.join(', ')}` });
    return undefined;
  }

  private async complete(local: LocalPrograms, run: Run): Promise<Selected> {
    const session = await this.session(run.supervisor);
    const ours = [...run.beforeV9, ...run.checkpoints.programs].map((program) => program.id);
    const remembered = (await readManifest(this.context.folder))?.remembered;
    return completePrograms(session, local, { ...this.settings, remembered, isStart: true }, ours);
  }

  private async session(supervisor: SupervisorClient): Promise<MayBeFork<Session>> {
    const { blockTime, manualBlocks } = this.settings;
    const minesOnRequest = Boolean(blockTime || manualBlocks);
    return { ...(await Connection.to(this.context, this.options, supervisor).session()), minesOnRequest };
  }
}

/** Runs `work` on a chain with the programs as they are now, and again after each save. It ends only by throwing. */
export async function rerunOnSave(
  context: Context,
  options: StartOptions & { apply?: string; onRound?(round: WatchRound): void | Promise<void> },
  work: (supervisor: SupervisorClient) => Promise<number>,
): Promise<never> {
  const network = new WatchedNetwork(context, { ...options, config: options.apply ?? options.config });
  try {
    await network.start([]);
    const rounds = watchRounds(
      {
        ...network.sources,
        scriptsIn: context.surroundings.cwd,
        settingsFiles: [settingsFileOf(context)],
        reread: () => network.rereadSettings().then(() => network.sources),
        act: async (local) => ({ exitCode: await work(await network.bringTo(local)) }),
      },
      controlOf(options),
    );
    for await (const round of rounds) await options.onRound?.(round);
    throw new Error('The watch ended by itself');
  } finally {
    await network.stop();
  }
}
