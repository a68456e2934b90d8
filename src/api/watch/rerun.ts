import { mergeSettings } from '../../config/settings.js';
import { completePrograms, skippedIds } from '../../deploy/gather.js';
import { leoSourceAt } from '../../deploy/network-programs.js';
import { openingPrograms } from '../../deploy/opening.js';
import { stopRun } from '../../network/run-record.js';
import type { SupervisorClient } from '../../network/supervisor/client.js';
import type { Program } from '../../programs/bytecode/program.js';
import type { LocalPrograms } from '../../programs/projects/load.js';
import { digestOf } from '../../support/files.js';
import type { Session } from '../../transactions/chain.js';
import { controlOf, type Context } from '../context.js';
import { openSession, sessionInputs } from '../session.js';
import type { StartOptions } from '../start/options.js';
import { startNetwork } from '../start/start.js';
import { Layers } from './layers.js';
import { watchRounds, type WatchRound } from './rounds.js';

/** A throwaway network that is brought to the edited programs before each run. */
class Bench {
  private run?: { supervisor: SupervisorClient; layers: Layers; opening: Program[] };
  private readonly control;
  readonly settings;

  constructor(
    private readonly context: Context,
    private readonly options: StartOptions,
  ) {
    this.control = controlOf(options);
    this.settings = mergeSettings(options, context.surroundings);
  }

  /** With the programs that must land before V9, which no checkpoint can take back. */
  async start(opening: Program[], others: Program[]): Promise<NonNullable<Bench['run']>> {
    const { context, settings, control } = this;
    await this.stop();
    const skip = [...(settings.skip ?? []), ...others.map((program) => program.id)];
    const cargo = opening.length > 0 ? { skip } : { deploy: [] };
    const { supervisor } = await startNetwork(context, { ...this.options, ...cargo, throwaway: true, detach: false });
    this.run = { supervisor, opening, layers: new Layers(supervisor, control) };
    await this.run.layers.begin();
    return this.run;
  }

  async bringTo(local: LocalPrograms | undefined): Promise<SupervisorClient> {
    let run = this.run ?? (await this.start([], []));
    const all = local ? await this.complete(local, run) : [];
    const opening = openingPrograms(all);
    const others = all.filter((program) => !opening.includes(program));
    const textsOf = (programs: Program[]): string => digestOf(programs.map((program) => program.text));
    if (textsOf(opening) !== textsOf(run.opening)) run = await this.start(opening, others);
    await run.layers.restack(others, () => this.session(run.supervisor));
    return run.supervisor;
  }

  async stop(): Promise<void> {
    const { run } = this;
    this.run = undefined;
    if (run) await stopRun(this.context.folder, run.supervisor.record);
  }

  private async complete(local: LocalPrograms, run: NonNullable<Bench['run']>): Promise<Program[]> {
    const session = await this.session(run.supervisor);
    const ours = [...run.opening, ...run.layers.programs].map((program) => program.id);
    const programs = await completePrograms(session, local, this.settings, ours);
    const skipped = skippedIds(session, programs, this.settings);
    return programs.filter((program) => !skipped.has(program.id));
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
  options: StartOptions & { onRound?(round: WatchRound): void | Promise<void> },
  work: (supervisor: SupervisorClient) => Promise<number>,
): Promise<never> {
  const bench = new Bench(context, options);
  const { deploy: paths = [], network = 'testnet', from } = bench.settings;
  try {
    await bench.start([], []);
    const rounds = watchRounds(
      {
        paths,
        scriptsIn: context.surroundings.cwd,
        leo: leoSourceAt(from, { network }, options.signal),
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
