import type { Program } from '../aleo/bytecode/program.js';
import {
  CONSTRUCTOR_VERSION,
  endOfRun,
  fitHeights,
  PINNED_VERSION_COUNT,
  reachedHeights,
  startOfVersion,
} from '../config/heights.js';
import { isGiven, type NetworkName, type Settings } from '../config/options.js';
import type { EngineBuild, ResolvedEngine } from '../config/placement.js';
import { programsBeforeV9 } from '../deploy/before-v9.js';
import { NO_LOCAL_PROGRAMS, selectForFork } from '../deploy/fork-selection.js';
import { leoSourceAt, leoSourceOf, withNetworkPrograms } from '../deploy/network-programs.js';
import { NO_PROGRAMS, remember, select, unskipped, type Remembered, type Selected } from '../deploy/selection.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import { providerOf } from '../engines/provider.js';
import { DevnetError } from '../errors.js';
import { Origin } from '../fork/origin.js';
import { loadPrograms, type LocalPrograms } from '../projects/load.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { assertClockCanRun } from '../storage/clock.js';
import { MANIFEST_FORMAT, type Manifest } from '../storage/manifest.js';
import { assertHasSdk } from '../transactions/chain.js';
import { chooseFork } from './fork.js';
import { assertLandsAtAll, freshHeights, heightsAskedFor } from './heights.js';
import { assertChainCanMove, type KeptChain } from './kept-chain.js';
import { chooseNodes, keptNodes } from './nodes.js';
import type { StartRequest } from './options.js';

/** What a start puts on its chain. */
export interface InitialPrograms {
  /** For a kept chain: the user's programs, whose network dependencies are looked up on that chain. */
  local?: LocalPrograms;
  /** For a fresh chain: all that goes onto it. */
  selected?: Selected;
  /** The programs that must land before V9, since they have no constructor. */
  beforeV9: Program[];
}

/** Everything about a start that can be settled, and can fail, before anything is changed or started. */
export interface StartPlan extends ResolvedEngine {
  manifest: Manifest;
  /** The height that the versions ask for. */
  goalHeight: number;
  /** The least height of the chain once it is ready, which an engine's own first blocks may raise. */
  readyHeight: number;
  initial: InitialPrograms;
  /** A fresh chain begins with the block in this file, or else with the engine's own. */
  genesisFile?: string;
}

const BUILD_SETTINGS = ['snarkos', 'snarkosVersion', 'snarkosFeatures', 'image'] as const;

export async function loadLocal(
  { settings, control }: StartRequest,
  network: NetworkName,
  origin?: Origin,
): Promise<LocalPrograms | undefined> {
  if (!settings.deploy?.length && !settings.forkPrograms?.length) return undefined;
  assertHasSdk(network);
  if (!settings.deploy?.length) return NO_LOCAL_PROGRAMS;
  const leo = origin ? leoSourceOf(origin) : leoSourceAt(settings.from, { network }, control.signal);
  return loadPrograms(settings.deploy, { leo }, control);
}

async function loadInitial(
  request: StartRequest,
  { network, fork }: Pick<Manifest, 'network' | 'fork'>,
  kept?: KeptChain,
): Promise<InitialPrograms> {
  const { settings, surroundings, accounts, control } = request;
  if (kept?.from === 'stored' && settings.deployOnlyIfFresh) return { beforeV9: [] };
  const origin = fork && new Origin(fork, network, control.signal);
  const local = await loadLocal(request, network, origin);
  if (kept) return { local, selected: request.programs, beforeV9: [] };
  const sources = { ...control, network, cacheDir: surroundings.cacheDir, from: settings.from };
  const complete = async (own: LocalPrograms): Promise<Selected> =>
    origin
      ? selectForFork(own, { ...settings, isStart: true }, { ...control, origin, accounts })
      : select(await withNetworkPrograms(own, sources), settings, accounts, control.emit);
  const selected = local ? await complete(local) : request.programs;
  return { selected, beforeV9: programsBeforeV9(unskipped(selected ?? NO_PROGRAMS)) };
}

/** The substitutions and renames of `devnet.yaml` are not kept, so that an entry which is removed there ends. */
function toRemember({ settings, accounts }: StartRequest, before: Remembered = {}): Remembered | undefined {
  const substitute = isGiven(settings, 'substitute') ? settings.substitute : undefined;
  return remember({ substitute, rename: isGiven(settings, 'rename') ? settings.rename : undefined }, accounts, before);
}

/** A stored network keeps its binary or image, until the user names another. */
function chooseBuild(
  settings: Settings,
  { engine, runtime }: Pick<Manifest, 'engine' | 'runtime'>,
  stored?: Manifest,
): Pick<Manifest, (typeof BUILD_SETTINGS)[number]> {
  const source = stored && BUILD_SETTINGS.every((name) => settings[name] === undefined) ? stored : settings;
  const taken = [...ENGINE_BY_KIND[engine].settings, ...RUNTIME_BY_KIND[runtime].settings];
  return Object.fromEntries(BUILD_SETTINGS.filter((name) => taken.includes(name)).map((name) => [name, source[name]]));
}

/** A chain can move to any engine that has its versions. The engine's newer ones stay held back. */
function keptHeights({ consensusHeights, engineVersion }: KeptChain['chain'], build: EngineBuild): number[] {
  const { length } = reachedHeights(consensusHeights);
  if (length <= build.consensusVersions) return fitHeights(consensusHeights, build.consensusVersions);
  throw new DevnetError(
    'SETTINGS_MISMATCH',
    `The chain has ${length} consensus versions, and this engine (${build.version}) has ${build.consensusVersions}`,
    [`use the engine that made it (${engineVersion}), or discard the chain with --clear-storage`],
  );
}

export async function planStart(request: StartRequest, kept?: KeptChain): Promise<StartPlan> {
  const { folder, surroundings, settings, control } = request;
  const stored = kept?.from === 'stored' ? kept.chain : undefined;
  const nodes = chooseNodes(settings, kept?.chain);
  assertChainCanMove(kept, nodes.runtime);
  if (kept?.from === 'snapshot') await assertClockCanRun(kept.chain, nodes.runtime);
  const engine = ENGINE_BY_KIND[nodes.engine];
  const chosen = chooseBuild(settings, nodes, stored);
  // A mistake in the heights should not wait for a build of 40 minutes. Only the engine knows how many it takes.
  const mayBeNewer =
    chosen.snarkos || chosen.snarkosVersion || chosen.image || engine.usualVersion > PINNED_VERSION_COUNT;
  heightsAskedFor(settings, mayBeNewer ? 100 : PINNED_VERSION_COUNT);
  const remembered = toRemember(request, kept?.chain.remembered);
  const fork = await chooseFork(request, nodes, kept);
  const initial = await loadInitial(request, { ...nodes, fork }, kept);
  const { selected = NO_PROGRAMS, beforeV9 } = initial;

  const provider = providerOf(engine.kind, { ...chosen, install: settings.install }, surroundings.cacheDir, control);
  const hostLabel = settings.hostLabel ?? stored?.hostLabel;
  const choice = { image: chosen.image, hostLabel, keepsChain: stored !== undefined };
  const resolved = await RUNTIME_BY_KIND[nodes.runtime].provide(provider, folder.path, control, choice);
  const { build, dockerHost } = resolved;
  const heights = kept
    ? keptHeights(kept.chain, build)
    : freshHeights(settings, engine, build.consensusVersions, beforeV9, control);
  const passesV9 = beforeV9.length > 0 && startOfVersion(heights, CONSTRUCTOR_VERSION) !== undefined;
  const goalHeight = Math.max(endOfRun(heights), passesV9 ? endOfRun(heights, CONSTRUCTOR_VERSION) : 0);
  const readyHeight = Math.max(goalHeight, engine.firstHeight(heights.length));
  if (!kept) assertLandsAtAll(unskipped(selected), beforeV9, heights, readyHeight);

  const manifest: Manifest = {
    format: MANIFEST_FORMAT,
    ...nodes,
    nodes: kept && keptNodes(kept.chain, nodes.clients),
    consensusHeights: heights,
    engineVersion: build.version,
    ...chosen,
    cpus: settings.cpus ?? stored?.cpus,
    memory: settings.memory ?? stored?.memory,
    hostLabel,
    dockerHost,
    remembered,
    fork,
    ports: stored?.ports,
  };
  return { ...resolved, manifest, goalHeight, readyHeight, initial, genesisFile: engine.genesisFile?.(settings) };
}
