import { basename, join, resolve } from 'node:path';
import * as z from 'zod';
import type { DevnetFile } from '../config/devnet-file.js';
import { libraryOnly, option, text, type Shape } from '../config/options-schema.js';
import { DEFAULT_RUNTIME } from '../config/options.js';
import { mergeSettings } from '../config/settings.js';
import type { SupervisorClient } from '../connection/client.js';
import { Connection } from '../connection/connection.js';
import { controlOf, type Context } from '../connection/context.js';
import { lostError } from '../connection/errors.js';
import { createCostLog } from '../costs/cost-log.js';
import { reportCosts, savedCosts, skippedCosts, type CostReport, type CostRequest } from '../costs/report.js';
import { nodesOf } from '../engines/engines.js';
import { DevnetError } from '../errors.js';
import type { StepReport } from '../events.js';
import { readContext } from '../networks.js';
import { apply as applyFile, type ApplyReport } from '../scenario/apply.js';
import type { Step } from '../scenario/steps.js';
import { validateSteps } from '../scenario/validate.js';
import { startOptions, type StartOptions } from '../start/options.js';
import { startNetwork } from '../start/start.js';
import { hasCrashed, keptLogsOf, namesKeptLogs } from '../storage/kept-logs.js';
import { readRunRecord, stopRun } from '../storage/run-record.js';
import { assertSharesFolder } from '../storage/shared-folder.js';
import { throwIfAborted } from '../support/async.js';
import { remove } from '../support/files.js';
import { assertOptions } from '../support/options.js';
import { isAlive } from '../support/processes.js';
import { redactKeys } from '../support/words.js';
import type { WatchRound } from '../watch/rounds.js';
import { Artifacts } from './artifacts.js';
import { assertRunnable, runCommand, type CommandOptions } from './command.js';

export interface RunOptions extends Omit<StartOptions, 'throwaway' | 'detach'>, CommandOptions {
  /** A `devnet.yaml` whose settings make the network, and whose steps run before the command. */
  apply?: string;
  /** Where a JUnit report of the steps goes. */
  junit?: string;
  /** Where logs and a summary go if the run fails. @default a new temporary folder */
  artifacts?: string;
  /** A run that succeeds writes a table of its calls' public fees, by function, to this file. */
  costs?: string;
  /** Leaves the file of `costs` as it is, and throws `COST_ROSE` if a function costs more than it says. @default false */
  costsCheck?: boolean;
  /** Runs again after each save, on a chain with the edited programs, until the signal aborts. It then throws `ABORTED`. */
  watch?: boolean;
  /** Is called with the outcome of each run under `watch`. */
  onRound?(round: WatchRound): void | Promise<void>;
  /** Is awaited just before the command gets the terminal. */
  beforeCommand?(): Promise<void>;
}

/** What `run` takes besides the options of a start. */
export const runOptions = {
  ...{ command: libraryOnly, reserveStdout: libraryOnly },
  ...{ onRound: libraryOnly, beforeCommand: libraryOnly, onSpawn: libraryOnly },
  apply: option(text, 'Make the network from this devnet.yaml, and run its steps first', 'FILE'),
  watch: option(z.boolean(), 'Run again after each save, on a chain with the edited programs'),
  ...applyFile.options,
  artifacts: option(text, 'Where logs and a summary go on failure (default: a temporary folder)', 'DIR'),
  costs: option(text, 'Write what the calls would cost on a public network, by function', 'FILE'),
  costsCheck: option(z.boolean(), 'Fail if a cost has risen above the file of --costs, and do not write it'),
} satisfies Shape<Omit<RunOptions, keyof StartOptions>>;

export interface RunReport {
  /** The command's, or 128 plus the number of the signal that ended it. */
  exitCode: number;
  steps?: StepReport[];
  /** The folder with the logs, after a failure. */
  artifacts?: string;
  /** With the option `costs`, a run that succeeded has its table here. */
  costs?: CostReport;
}

function costRequestOf({ costs, costsCheck = false, watch }: RunOptions, cwd: string): CostRequest | undefined {
  if (costs === undefined && !costsCheck) return undefined;
  if (!costs) throw new DevnetError('USAGE', 'The file of costs is not named', ['give it with --costs FILE']);
  if (watch) throw new DevnetError('USAGE', '--costs counts the calls of one run', ['leave out --watch, or that']);
  const request = { file: resolve(cwd, costs), check: costsCheck };
  savedCosts(request);
  return request;
}

/** Points an error at the artifacts, in place of the network's own logs and of the copy that a fault made of those. */
async function pointedAt(artifacts: string, error: DevnetError, { folder }: Context): Promise<DevnetError> {
  const kept = keptLogsOf(folder);
  if (kept && namesKeptLogs(error, folder)) await remove(kept);
  const gone = [basename(folder.storage), basename(kept ?? folder.storage), 'aleo-devnet logs'];
  const others = error.suggestions.filter((each) => !gone.some((name) => each.includes(name)));
  return error
    .reworded({ suggestions: [...others, `see the logs and the summary in ${artifacts}`] })
    .withDetails({ artifacts });
}

/** A throwaway network around some steps, a command, or both. */
export async function runThrowaway(options: RunOptions): Promise<RunReport> {
  const names = Object.keys({ ...startOptions, ...runOptions });
  assertOptions(
    options,
    names.filter((name) => name !== 'throwaway' && name !== 'detach'),
  );
  const applySteps = (context: Context): Promise<ApplyReport> =>
    applyFile(Connection.to(context, options), { junit: options.junit });
  const { command = [], apply } = options;
  if (command.length === 0 && !apply)
    throw new DevnetError('USAGE', 'There is nothing to run', ['give a command after --, or a file with --apply']);
  if (options.junit && !apply)
    throw new DevnetError('USAGE', '--junit reports the steps of a file', ['add --apply FILE']);
  const context = await readContext({ ...options, config: apply ?? options.config }, true);
  const { cwd, file } = context.surroundings;
  if (command[0]) assertRunnable(command[0], cwd);
  const costRequest = costRequestOf(options, cwd);

  if (options.watch) {
    if (options.artifacts)
      throw new DevnetError('USAGE', '--artifacts keeps the logs of one run', ['leave out --watch, or that']);
    const { runtime = DEFAULT_RUNTIME } = mergeSettings(options, context.surroundings);
    assertSharesFolder(runtime, 'The checkpoints of --watch');
    return (await import('../watch/rerun.js')).rerunOnSave(context, options, async (supervisor) => {
      // The file may be what was saved.
      if (apply) await applySteps({ ...(await readContext({ ...options, config: apply })), folder: context.folder });
      await options.beforeCommand?.();
      return runCommand(context, supervisor, options);
    });
  }

  const artifacts = new Artifacts(options.artifacts && resolve(cwd, options.artifacts));
  // Someone who presses Ctrl+C wants nothing left, unless they named a folder.
  const collect = async (): Promise<void> =>
    options.signal?.aborted && !options.artifacts ? undefined : artifacts.collect(context.folder);
  const costLog = costRequest && join(context.folder.scratch, 'costs.log');
  let supervisor: SupervisorClient | undefined;
  let hasPassed = false;
  try {
    ({ supervisor } = await startNetwork(
      context,
      { ...options, throwaway: true, detach: false },
      {
        validate: (manifest) =>
          void (
            apply &&
            file &&
            validateSteps(file as DevnetFile<Step>, { runtime: manifest.runtime, nodes: nodesOf(manifest) })
          ),
        beforeTeardown: collect,
        costLog,
      },
    ));
    if (costLog) createCostLog(costLog);
    const steps = apply ? (await applySteps(context)).steps : undefined;
    await options.beforeCommand?.();
    const exitCode = await runCommand(context, supervisor, options, costLog);
    if (hasCrashed(context.folder) || (!isAlive(supervisor.record.supervisor) && readRunRecord(context.folder))) {
      const { message, suggestions } = lostError(context.folder);
      controlOf(options).emit({ type: 'warning', message: `${message}\nTry: ${suggestions.at(-1)}` });
    }
    if (exitCode !== 0) await collect();
    await artifacts.summarize({ command: command.map(redactKeys), exitCode, steps });
    const report = { exitCode, steps, artifacts: artifacts.path };
    if (!costRequest || !costLog || exitCode !== 0) return report;
    // A command may answer a signal by ending early with 0.
    throwIfAborted(options.signal);
    hasPassed = true;
    return { ...report, costs: await reportCosts(costRequest, costLog) };
  } catch (thrown) {
    const error = DevnetError.from(thrown);
    // The logs have nothing to say about a cost.
    if (['COST_ROSE', 'COSTS_UNCHECKED'].includes(error.code) && !options.artifacts) throw error;
    if (supervisor) await collect();
    await artifacts.summarize({ error, ...error.details });
    throw artifacts.path ? await pointedAt(artifacts.path, error, context) : error;
  } finally {
    if (costRequest && supervisor && !hasPassed)
      controlOf(options).emit({ type: 'warning', message: skippedCosts(costRequest) });
    if (supervisor) await stopRun(context.folder, supervisor.record, controlOf(options));
  }
}
