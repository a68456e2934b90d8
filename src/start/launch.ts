import { isDeepStrictEqual } from 'node:util';
import { LOOPBACK } from '../config/topology.js';
import type { SupervisorClient } from '../connection/client.js';
import { tuning } from '../connection/context.js';
import { COST_LOG_VARIABLE } from '../costs/cost-log.js';
import type { Selected } from '../deploy/selection.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { writeManifest } from '../storage/manifest.js';
import { findRunningLocked } from '../storage/run-record.js';
import type { SupervisorPlan } from '../supervisor/protocol.js';
import { placeChain, type ChainSource } from './chain-source.js';
import { readUsableManifest, type KeptChain } from './kept-chain.js';
import type { StartRequest } from './options.js';
import type { StartPlan } from './plan.js';
import { spawnSupervisor } from './spawn-supervisor.js';

/** A plan whose supervisor runs. Its `initial` holds only what the chain still lacks. */
export interface Launched extends StartPlan {
  source: ChainSource;
  supervisor: SupervisorClient;
}

function hasPrograms(selected: Selected | undefined): boolean {
  return Boolean(selected?.programs.length);
}

function supervisorPlanFor(
  { settings, surroundings, costLog }: StartRequest,
  { manifest, program, goalHeight, initial }: StartPlan,
  source: ChainSource,
): Omit<SupervisorPlan, 'record'> {
  const { mines } = ENGINE_BY_KIND[manifest.engine];
  const { sharesFolder } = RUNTIME_BY_KIND[manifest.runtime];
  const hold = initial.beforeV9.length > 0;
  const idle = settings.warmBuilder === false || manifest.network === 'canary' ? 'never' : 'when-idle';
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
    anyPorts: settings.throwaway ?? false,
    allowOrigins: settings.allowOrigins ?? [],
    services: settings.services,
    blocks: { blockTime: settings.blockTime, manualBlocks: settings.manualBlocks },
    verbosity: settings.verbosity,
    restart: settings.restart ?? true,
    reconcileLedgers: source.from === 'stored' && !mines && sharesFolder && !source.chain.inOrder,
    hold,
    // Validators do not wait for us. With nothing to build yet, warming would only take a core from booting nodes.
    warmBuilder: hold && !mines ? 'before-nodes' : hasPrograms(initial.selected) ? 'with-nodes' : idle,
    hasNoPrograms:
      !hasPrograms(initial.selected) &&
      (source.from === 'cache' ? !hasPrograms(source.selected) : source.from === 'genesis'),
    cacheDir: surroundings.cacheDir,
    confirmTimeoutMs: tuning(surroundings, 'ALEO_DEVNET_CONFIRM_TIMEOUT') * 1000,
    builderIdleMs: tuning(surroundings, 'ALEO_DEVNET_BUILDER_IDLE') * 1000,
    builderHangMs: tuning(surroundings, 'ALEO_DEVNET_BUILDER_TIMEOUT') * 1000,
    costLog: costLog ?? process.env[COST_LOG_VARIABLE],
  };
}

/** Puts the chain in place and hands it to a supervisor. Undefined if another command got to the folder first. */
export function launch(request: StartRequest, plan: StartPlan, kept?: KeptChain): Promise<Launched | undefined> {
  const { folder, settings, control } = request;
  return folder.locked(async () => {
    const stored = kept?.from === 'stored' ? kept.chain : undefined;
    if (await findRunningLocked(folder)) return undefined;
    if (!settings.clearStorage && !isDeepStrictEqual(await readUsableManifest(folder), stored)) return undefined;

    const waiting = spawnSupervisor(folder, settings.throwaway ?? false);
    try {
      const source = await placeChain(request, plan, kept);
      const isLoaded = source.from === 'cache' && hasPrograms(source.selected);
      const left = isLoaded ? { ...plan, initial: { beforeV9: [] } } : plan;
      const supervisorPlan = supervisorPlanFor(request, left, source);
      if (supervisorPlan.reconcileLedgers)
        control.emit({
          type: 'notice',
          message: 'The last run crashed or a node failed during it, so all nodes get the furthest ledger',
        });
      await writeManifest(folder, plan.manifest);
      return { ...left, source, supervisor: await waiting.instruct(supervisorPlan) };
    } catch (error) {
      waiting.dismiss();
      throw error;
    }
  }, control.signal);
}
