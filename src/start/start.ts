import { PORT_SETTINGS } from '../config/options.js';
import { mergeSettings } from '../config/settings.js';
import { controlOf, type Context } from '../connection/context.js';
import type { RunRecord } from '../storage/run-record.js';
import { assertOptions } from '../support/options.js';
import { advisories } from './advisories.js';
import { cacheFor } from './chain-source.js';
import { finishStart } from './finish.js';
import { findSupervisor, join } from './join.js';
import { findKeptChain } from './kept-chain.js';
import { launch } from './launch.js';
import {
  startOptions,
  type Started,
  type StartHooks,
  type StartOptions,
  type StartReport,
  type StartRequest,
} from './options.js';
import { planStart } from './plan.js';
import { preflightBeforeLaunch } from './preflight.js';

function requestOf(context: Context, options: StartOptions, hooks: StartHooks): StartRequest {
  const settings = { ...options, ...mergeSettings(options, context.surroundings) };
  // Ports in devnet.yaml are those of the project's own network, which may be running.
  if (options.throwaway) for (const name of PORT_SETTINGS) settings[name] = options[name];
  return { ...context, ...hooks, settings, control: controlOf(options) };
}

/** Starts, resumes or joins a network, and returns when it is ready and has its programs. */
export async function startNetwork(context: Context, options: StartOptions, hooks: StartHooks = {}): Promise<Started> {
  const request = requestOf(context, options, hooks);
  const running = await findSupervisor(request);
  if (running) return join(request, running);

  const kept = await findKeptChain(request);
  const plan = await planStart(request, kept);
  request.validate?.(plan.manifest);
  for (const message of advisories(plan, request.settings)) request.control.emit({ type: 'warning', message });

  const start = async (): Promise<Started | undefined> => {
    if (!kept) await preflightBeforeLaunch(request, plan);
    const launched = await launch(request, plan, kept);
    return launched && finishStart(request, launched);
  };
  const { selected } = plan.initial;
  const cache = !kept && selected?.programs.length ? cacheFor(request, plan) : undefined;
  const limits = { signal: request.control.signal, timeout: request.settings.timeout };
  const started = await (cache && selected ? cache.afterOtherMakers(selected, start, limits) : start());
  // Another command got to the folder first, so we begin again from what it left.
  return started ?? startNetwork(context, options, hooks);
}

/** `owned` is the run, if it is to end with its starter. */
export async function start(
  options: StartOptions,
  readContext: (options: StartOptions, throwaway: boolean) => Promise<Context>,
): Promise<{ context: Context; report: StartReport; owned?: RunRecord }> {
  assertOptions(options, Object.keys(startOptions));
  const throwaway =
    options.throwaway ?? (options.name === undefined && options.storage === undefined && !options.detach);
  const context = await readContext(options, throwaway);
  const { supervisor, ...report } = await startNetwork(context, { ...options, throwaway });
  return { context, report, owned: options.detach || report.from === 'running' ? undefined : supervisor.record };
}
