import { readFileSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { tuning } from '../connection/context.js';
import { NO_PROGRAMS, unskipped, type Selected } from '../deploy/selection.js';
import { nodesOf } from '../engines/engines.js';
import { genesisFileIn } from '../engines/ledger.js';
import type { ProgramReport } from '../events.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { WarmCache } from '../snapshots/warm-cache.js';
import { discardLedgers } from '../storage/run-record.js';
import { stageSnapshot } from '../storage/snapshot-archive.js';
import { noteUnfinished } from '../storage/unfinished.js';
import { digestOf, remove, writeAtomically } from '../support/files.js';
import { count } from '../support/words.js';
import { makeFork } from './fork.js';
import type { KeptChain } from './kept-chain.js';
import type { StartRequest } from './options.js';
import type { StartPlan } from './plan.js';

/** Where a network's chain comes from. One with a `cache` is left there for the next start of its kind. */
export type ChainSource =
  | (KeptChain & { cache?: undefined })
  | { from: 'cache'; cache: WarmCache; selected: Selected; reports: ProgramReport[] }
  | { from: 'genesis'; cache?: WarmCache };

/** Undefined for a start that neither reads nor writes the cache. */
export function cacheFor({ surroundings, settings, control }: StartRequest, plan: StartPlan): WarmCache | undefined {
  const { build, manifest, readyHeight, genesisFile } = plan;
  if (settings.cold || !RUNTIME_BY_KIND[manifest.runtime].sharesFolder) return undefined;
  const limitBytes = tuning(surroundings, 'ALEO_DEVNET_CACHE_LIMIT_MB') * 1e6;
  const buildId = genesisFile ? digestOf([build.id, readFileSync(genesisFile, 'hex')]) : build.id;
  return new WarmCache(surroundings.cacheDir, limitBytes, { buildId, manifest, readyHeight }, control.emit);
}

/** Stages the cached chain with all the programs on it, or else an empty one, or else nothing. */
async function stageFresh(request: StartRequest, plan: StartPlan, staged: string): Promise<ChainSource> {
  const cache = cacheFor(request, plan);
  if (!cache) return { from: 'genesis' };
  const { selected: wanted = NO_PROGRAMS, beforeV9 } = plan.initial;
  // An empty chain is past V9, so it is of no use to programs without a constructor.
  for (const selected of beforeV9.length > 0 ? [wanted] : [wanted, NO_PROGRAMS]) {
    const { reports, height = 0 } = (await cache.stage(selected, staged)) ?? {};
    if (!reports) continue;
    // A chain that is still to get its programs will be cached, and so must get no values yet.
    if (selected === wanted) await makeFork(plan.manifest, selected, staged, height);
    const content = selected.programs.length > 0 ? count(unskipped(selected).length, 'program') : 'nothing';
    request.control.emit({ type: 'notice', message: `Warm start, from a cached chain with ${content} deployed` });
    return { from: 'cache', cache, selected, reports };
  }
  return { from: 'genesis', cache };
}

/** Puts a chain into the network's folder, and says where it came from. */
export async function placeChain(request: StartRequest, plan: StartPlan, kept?: KeptChain): Promise<ChainSource> {
  const { folder } = request;
  if (kept?.from === 'stored') {
    folder.recoverChain();
    return kept;
  }
  const staged = folder.newScratchPath();
  if (kept) await stageSnapshot(kept.file, kept.chain, nodesOf(plan.manifest), staged);
  const source = kept ?? (await stageFresh(request, plan, staged));
  await mkdir(staged, { recursive: true });
  if (source.from === 'genesis' && plan.genesisFile) {
    for (const { name } of nodesOf(plan.manifest))
      await writeAtomically(genesisFileIn(join(staged, name)), readFileSync(plan.genesisFile));
  }
  const beforeV9 = plan.initial.beforeV9.map(({ id }) => id);
  if (source.from === 'genesis' && beforeV9.length > 0) await noteUnfinished(staged, beforeV9, false);
  await discardLedgers(folder, request.control.emit);
  await remove(folder.manifest);
  await folder.replaceChain(staged);
  await remove(folder.logs);
  return source;
}
