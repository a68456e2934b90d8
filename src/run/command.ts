import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { resolve } from 'node:path';
import type { SupervisorClient } from '../connection/client.js';
import type { CallOptions, Context } from '../connection/context.js';
import { COST_LOG_VARIABLE } from '../costs/cost-log.js';
import { DevnetError, messageOf } from '../errors.js';
import { environmentOf } from '../setup/environment.js';
import { throwIfAborted } from '../support/async.js';
import { findOnPath, isExecutable, killOrphansOf, signalGroup } from '../support/processes.js';

export interface CommandOptions extends CallOptions {
  /** The program and its arguments. It shares this process's input and output. */
  command?: string[];
  /** Sends the command's standard output to standard error. @default false */
  reserveStdout?: boolean;
  /** Is given a way to signal the command. Without this option, an abort sends it SIGTERM. */
  onSpawn?(send: (signal: NodeJS.Signals) => void): void;
}

export function assertRunnable(program: string, cwd: string): void {
  if (program.includes('/') ? isExecutable(resolve(cwd, program)) : findOnPath(program)) return;
  throw new DevnetError('COMMAND_FAILED', `There is no command "${program}" to run`, [
    "check its name; for a shell line, use: -- sh -c 'LINE'",
  ]);
}

export async function runCommand(
  context: Context,
  supervisor: SupervisorClient,
  options: CommandOptions,
  costLog?: string,
): Promise<number> {
  const [program, ...args] = options.command ?? [];
  if (program === undefined) return 0;
  const { folder, surroundings } = context;
  const env = {
    ...process.env,
    ...(await environmentOf(await supervisor.status(), surroundings.cacheDir)),
    ALEO_DEVNET_STORAGE: folder.storage,
    ALEO_DEVNET_NAME: folder.name,
    ALEO_DEVNET_CACHE_DIR: surroundings.cacheDir,
    ...(costLog && { [COST_LOG_VARIABLE]: costLog }),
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
  const adopted = pid && supervisor.adopt({ pid }).catch(() => undefined);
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
