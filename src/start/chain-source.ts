import { mkdir } from 'node:fs/promises';
import { NOTHING, unskipped, type Selected } from '../deploy/selection.js';
import { nodesOf } from '../engines/engines.js';
import type { ProgramReport } from '../events.js';
import { discardLedgers } from '../storage/run-record.js';
import { stageSnapshot } from '../storage/snapshot-archive.js';
import { WarmCache } from '../snapshots/warm-cache.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { remove } from '../support/files.js';
import { count } from '../support/words.js';
import { tuning } from '../connection/context.js';
import type { Blueprint } from './blueprint.js';
import type { KeptChain } from './kept-chain.js';
import type { StartRequest } from './options.js';
import { noteUnfinished } from '../storage/unfinished.js';

/** Where a network's chain comes from. One with a `cache` is left there for the next start of its kind. */
export type ChainSource =
  | (KeptChain & { cache?: undefined })
  | { from: 'cache'; cache: WarmCache; selected: Selected; reports: ProgramReport[] }
  | { from: 'genesis'; cache?: WarmCache };

/** Undefined for a start that neither reads nor writes the cache. */
export function cacheFor(
  { surroundings, settings, control }: StartRequest,
  blueprint: Blueprint,
): WarmCache | undefined {
  const { build, manifest, readyHeight } = blueprint;
  if (settings.cold || !RUNTIME_BY_KIND[manifest.runtime].sharesFolder) return undefined;
  const limitBytes = tuning(surroundings, 'ALEO_DEVNET_CACHE_LIMIT_MB') * 1e6;
  return new WarmCache(surroundings.cacheDir, limitBytes, { buildId: build.id, manifest, readyHeight }, control.emit);
}

/** Stages the cached chain with all the programs on it, or else an empty one, or else nothing. */
async function stageFresh(request: StartRequest, blueprint: Blueprint, staged: string): Promise<ChainSource> {
  const cache = cacheFor(request, blueprint);
  if (!cache) return { from: 'genesis' };
  const { selected: wanted = NOTHING, opening } = blueprint.initial;
  // An empty chain is past V9, so it is of no use to programs without a constructor.
  for (const selected of opening.length > 0 ? [wanted] : [wanted, NOTHING]) {
    const reports = await cache.stage(selected, staged);
    if (!reports) continue;
    const content = selected.programs.length > 0 ? count(unskipped(selected).length, 'program') : 'nothing';
    request.control.emit({ type: 'notice', message: `Warm start, from a cached chain with ${content} deployed` });
    return { from: 'cache', cache, selected, reports };
  }
  return { from: 'genesis', cache };
}

/** Puts a chain into the network's folder, and says where it came from. */
export async function placeChain(request: StartRequest, blueprint: Blueprint, kept?: KeptChain): Promise<ChainSource> {
  const { folder } = request;
  if (kept?.from === 'stored') {
    folder.recoverChain();
    return kept;
  }
  const staged = folder.newScratchPath();
  if (kept) await stageSnapshot(kept.file, kept.chain, nodesOf(blueprint.manifest), staged);
  const source = kept ?? (await stageFresh(request, blueprint, staged));
  await mkdir(staged, { recursive: true });
  const opening = blueprint.initial.opening.map(({ id }) => id);
  if (source.from === 'genesis' && opening.length > 0) await noteUnfinished(staged, opening, false);
  await discardLedgers(folder, request.control.emit);
  await remove(folder.manifest);
  await folder.replaceChain(staged);
  await remove(folder.logs);
  return source;
}
