import { PORT_SETTINGS } from '../config/options.js';
import { mergeSettings } from '../config/settings.js';
import type { RunRecord } from '../storage/run-record.js';
import { controlOf, readContext, type Context } from '../connection/context.js';
import { advisories } from './advisories.js';
import { drawBlueprint } from './blueprint.js';
import { fill } from './fill.js';
import { findSupervisor, join } from './join.js';
import { judgeBeforeLaunch } from './judge.js';
import { findKeptChain } from './kept-chain.js';
import { launch } from './launch.js';
import type { Started, StartHooks, StartOptions, StartReport, StartRequest } from './options.js';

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
  const blueprint = await drawBlueprint(request, kept);
  request.vet?.(blueprint.manifest);
  for (const message of advisories(blueprint, request.settings)) request.control.emit({ type: 'warning', message });
  if (!kept) await judgeBeforeLaunch(request, blueprint);

  const launched = await launch(request, blueprint, kept);
  // Another command got to the folder first, so we begin again from what it left.
  if (!launched) return startNetwork(context, options, hooks);
  return fill(request, launched);
}

/** `owned` is the run, if it is to end with its starter. */
export async function start(
  options: StartOptions,
): Promise<{ context: Context; report: StartReport; owned?: RunRecord }> {
  const throwaway =
    options.throwaway ?? (options.name === undefined && options.storage === undefined && !options.detach);
  const context = await readContext(options, throwaway);
  const { supervisor, ...report } = await startNetwork(context, { ...options, throwaway });
  return { context, report, owned: options.detach || report.from === 'running' ? undefined : supervisor.record };
}
