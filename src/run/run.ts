import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { basename, resolve } from 'node:path';
import { DEFAULT_RUNTIME } from '../config/options.js';
import { mergeSettings } from '../config/settings.js';
import { nodesOf } from '../engines/engines.js';
import { DevnetError, messageOf } from '../errors.js';
import type { StepReport } from '../events.js';
import { hasCrashed, keptLogsOf, namesKeptLogs } from '../storage/kept-logs.js';
import { readRunRecord, stopRun } from '../storage/run-record.js';
import { assertSharesFolder } from '../storage/shared-folder.js';
import type { SupervisorClient } from '../connection/client.js';
import { lostError } from '../connection/errors.js';
import type { ApplyReport } from '../scenario/apply.js';
import { throwIfAborted } from '../support/async.js';
import { remove } from '../support/files.js';
import { findOnPath, isAlive, isExecutable, killOrphansOf, signalGroup } from '../support/processes.js';
import { redactKeys } from '../support/words.js';
import { Artifacts } from './artifacts.js';
import { environmentOf } from '../setup/environment.js';
import { controlOf, readContext, type Context } from '../connection/context.js';
import type { StartOptions } from '../start/options.js';
import { startNetwork } from '../start/start.js';
import type { WatchRound } from '../watch/rounds.js';

export interface RunOptions extends Omit<StartOptions, 'throwaway' | 'detach'> {
  /** The program and its arguments. It shares this process's input and output. */
  command?: string[];
  /** A `devnet.yaml` whose settings make the network, and whose steps run before the command. */
  apply?: string;
  junit?: string;
  /** Where logs and a summary go if the run fails. A new temporary folder unless given. */
  artifacts?: string;
  /** Runs again after each save, on a chain with the edited programs, until the signal aborts. It then throws `ABORTED`. */
  watch?: boolean;
  /** Hears the outcome of each run under `watch`. */
  onRound?(round: WatchRound): void | Promise<void>;
  /** Sends the command's standard output to standard error. */
  reserveStdout?: boolean;
  /** Awaited just before the command gets the terminal. */
  beforeCommand?(): Promise<void>;
  /** Hands over a way to signal the command. Without this, an abort sends it SIGTERM. */
  onSpawn?(send: (signal: NodeJS.Signals) => void): void;
}

export interface RunReport {
  /** The command's, or 128 plus the number of the signal that ended it. */
  exitCode: number;
  steps?: StepReport[];
  /** The folder with the logs, after a failure. */
  artifacts?: string;
}

function assertRunnable(program: string, cwd: string): void {
  if (program.includes('/') ? isExecutable(resolve(cwd, program)) : findOnPath(program)) return;
  throw new DevnetError('COMMAND_FAILED', `There is no command "${program}" to run`, [
    "check its name; for a shell line, use: -- sh -c 'LINE'",
  ]);
}

async function runCommand(context: Context, supervisor: SupervisorClient, options: RunOptions): Promise<number> {
  const [program, ...args] = options.command ?? [];
  if (program === undefined) return 0;
  const { folder, surroundings } = context;
  const env = {
    ...process.env,
    ...(await environmentOf(await supervisor.call('status', null), surroundings.cacheDir)),
    ALEO_DEVNET_STORAGE: folder.storage,
    ALEO_DEVNET_NAME: folder.name,
    ALEO_DEVNET_CACHE_DIR: surroundings.cacheDir,
  };
  throwIfAborted(options.signal);
  // In a group of its own, its children end with it. On a terminal it must stay in ours, or it could not read the keys.
  const detached = !process.stdin.isTTY;
  const child = spawn(program, args, {
    cwd: surroundings.cwd,
    env,
    detached,
    stdio: [0, options.reserveStdout ? 2 : 1, 2],
  });
  const exited = once(child, 'exit') as Promise<[number | null, NodeJS.Signals]>;
  const { pid } = child;
  const send = (signal: NodeJS.Signals): void => {
    const terminalSentIt = !detached && signal === 'SIGINT';
    if (pid && child.exitCode === null && child.signalCode === null && !terminalSentIt) signalGroup(pid, signal);
  };
  const end = (): void => send('SIGTERM');
  if (options.onSpawn) options.onSpawn(send);
  else options.signal?.addEventListener('abort', end);

  // The supervisor ends it should we be killed.
  const adopted = pid && supervisor.call('adopt', { pid }).catch(() => undefined);
  const [code, signal] = await exited.catch((error: unknown) => {
    throw new DevnetError('COMMAND_FAILED', `"${program}" could not be started: ${messageOf(error)}`, [
      'check that it is a program for this machine',
    ]);
  });
  options.signal?.removeEventListener('abort', end);
  if (pid && detached) killOrphansOf(pid);
  await adopted;
  return code ?? 128 + constants.signals[signal];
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

/** A throwaway network around some steps, a command, or both. `applySteps` runs the steps of the context's file. */
export async function runThrowaway(
  options: RunOptions,
  applySteps: (context: Context) => Promise<ApplyReport>,
): Promise<RunReport> {
  const { command = [], apply } = options;
  if (command.length === 0 && !apply)
    throw new DevnetError('USAGE', 'There is nothing to run', ['give a command after --, or a file with --apply']);
  if (options.junit && !apply)
    throw new DevnetError('USAGE', '--junit reports the steps of a file', ['add --apply FILE']);
  const context = await readContext({ ...options, config: apply ?? options.config }, true);
  const { cwd, file } = context.surroundings;
  if (command[0]) assertRunnable(command[0], cwd);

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
  const { validateSteps } = await import('../scenario/validate.js');
  let supervisor: SupervisorClient | undefined;
  try {
    ({ supervisor } = await startNetwork(
      context,
      { ...options, throwaway: true, detach: false },
      {
        vet: (manifest) =>
          void (apply && file && validateSteps(file, { runtime: manifest.runtime, nodes: nodesOf(manifest) })),
        beforeTeardown: collect,
      },
    ));
    const steps = apply ? (await applySteps(context)).steps : undefined;
    await options.beforeCommand?.();
    const exitCode = await runCommand(context, supervisor, options);
    if (hasCrashed(context.folder) || (!isAlive(supervisor.record.supervisor) && readRunRecord(context.folder))) {
      const { message, suggestions } = lostError(context.folder);
      controlOf(options).emit({ type: 'warning', message: `${message}\nTry: ${suggestions.at(-1)}` });
    }
    if (exitCode !== 0) await collect();
    await artifacts.summarize({ command: command.map(redactKeys), exitCode, steps });
    return { exitCode, steps, artifacts: artifacts.path };
  } catch (thrown) {
    const error = DevnetError.from(thrown);
    if (supervisor) await collect();
    await artifacts.summarize({ error, ...error.details });
    throw artifacts.path ? await pointedAt(artifacts.path, error, context) : error;
  } finally {
    if (supervisor) await stopRun(context.folder, supervisor.record, controlOf(options));
  }
}
