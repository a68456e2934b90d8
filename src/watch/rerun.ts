import type { Settings } from '../config/options.js';
import { mergeSettings } from '../config/settings.js';
import { completePrograms } from '../deploy/gather.js';
import { leoSourceAt } from '../deploy/network-programs.js';
import { openingPrograms } from '../deploy/opening.js';
import { NOTHING, unskipped, type Selected } from '../deploy/selection.js';
import { readManifest } from '../storage/manifest.js';
import { stopRun } from '../storage/run-record.js';
import type { SupervisorClient } from '../connection/client.js';
import type { Program } from '../aleo/bytecode/program.js';
import type { LocalPrograms } from '../projects/load.js';
import { digestOf } from '../support/files.js';
import type { Session } from '../transactions/chain.js';
import { controlOf, readContext, type Context } from '../connection/context.js';
import { openSession, sessionInputs } from '../connection/session.js';
import type { StartOptions } from '../start/options.js';
import { startNetwork } from '../start/start.js';
import { Layers } from './layers.js';
import { watchRounds, type Watched, type WatchRound } from './rounds.js';
import { changesToNetwork, settingsFileOf } from './settings.js';

interface Run {
  supervisor: SupervisorClient;
  layers: Layers;
  /** The programs that landed before V9, which no checkpoint can take back. */
  opening: Program[];
  /** What it was started with. */
  settings: Settings;
}

/** A throwaway network that is brought to the edited programs and settings before each run. */
class Bench {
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
    const { deploy: paths = [], network = 'testnet', from } = this.settings;
    return { paths, leo: leoSourceAt(from, { network }, this.control.signal) };
  }

  async rereadSettings(): Promise<void> {
    const context = { ...(await readContext(this.options)), folder: this.context.folder };
    this.settings = mergeSettings(this.options, context.surroundings);
    this.context = context;
  }

  async start(opening: Program[]): Promise<Run> {
    const { context, settings, control } = this;
    await this.stop();
    const options = { ...this.options, deploy: [], throwaway: true, detach: false };
    const programs = opening.length > 0 ? { ...NOTHING, programs: opening } : undefined;
    const { supervisor } = await startNetwork(context, options, { programs });
    this.run = { supervisor, opening, settings, layers: new Layers(supervisor, control) };
    await this.run.layers.begin();
    return this.run;
  }

  async bringTo(local: LocalPrograms | undefined): Promise<SupervisorClient> {
    let run = this.fittingRun() ?? (await this.start([]));
    const selected = local ? await this.complete(local, run) : NOTHING;
    const opening = openingPrograms(unskipped(selected));
    const textsOf = (programs: Program[]): string => digestOf(programs.map((program) => program.text));
    if (textsOf(opening) !== textsOf(run.opening)) run = await this.start(opening);
    const others = selected.programs.filter((program) => !opening.includes(program));
    await run.layers.restack({ ...selected, programs: others }, () => this.session(run.supervisor));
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
    const ours = [...run.opening, ...run.layers.programs].map((program) => program.id);
    const remembered = (await readManifest(this.context.folder))?.remembered;
    return completePrograms(session, local, { ...this.settings, remembered }, ours);
  }

  private session(supervisor: SupervisorClient): Promise<Session> {
    const { blockTime, manualBlocks } = this.settings;
    const holding = Boolean(blockTime || manualBlocks);
    return openSession({ ...sessionInputs(this.context, supervisor, this.control), holding }, 'reads');
  }
}

/** Runs `work` on a chain with the programs as they are now, and again after each save. It ends only by throwing. */
export async function rerunOnSave(
  context: Context,
  options: StartOptions & { apply?: string; onRound?(round: WatchRound): void | Promise<void> },
  work: (supervisor: SupervisorClient) => Promise<number>,
): Promise<never> {
  const bench = new Bench(context, { ...options, config: options.apply ?? options.config });
  try {
    await bench.start([]);
    const rounds = watchRounds(
      {
        ...bench.sources,
        scriptsIn: context.surroundings.cwd,
        settingsFiles: [settingsFileOf(context)],
        reread: () => bench.rereadSettings().then(() => bench.sources),
        act: async (local) => ({ exitCode: await work(await bench.bringTo(local)) }),
      },
      controlOf(options),
    );
    for await (const round of rounds) await options.onRound?.(round);
    throw new Error('The watch ended by itself');
  } finally {
    await bench.stop();
  }
}
