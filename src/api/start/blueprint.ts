import { CONSTRUCTOR_VERSION, endOfRun, PINNED_VERSION_COUNT, startOfVersion } from '../../config/heights.js';
import type { NetworkName, Settings } from '../../config/options.js';
import type { EngineBuild, Provision } from '../../config/placement.js';
import type { ChainIdentity } from '../../config/topology.js';
import { leoSourceAt, withNetworkPrograms } from '../../deploy/network-programs.js';
import { openingPrograms } from '../../deploy/opening.js';
import { idsOf, rename } from '../../deploy/rename.js';
import { substitute } from '../../deploy/substitute.js';
import { ENGINE_BY_KIND } from '../../engines/engines.js';
import { supplyOf } from '../../engines/supply.js';
import { DevnetError } from '../../errors.js';
import { MANIFEST_FORMAT, type Manifest } from '../../network/manifest.js';
import { toProgramId, type Program } from '../../programs/bytecode/program.js';
import { loadPrograms, type LocalPrograms } from '../../programs/projects/load.js';
import { RUNTIME_BY_KIND } from '../../runtimes/runtimes.js';
import { assertHasSdk } from '../../transactions/chain.js';
import { assertLandsAtAll, freshHeights, heightsAskedFor } from './heights.js';
import { assertChainCanMove, type KeptChain } from './kept-chain.js';
import { chooseNodes, keptNodes } from './nodes.js';
import type { StartRequest } from './options.js';

/** What a start puts on its chain. */
export interface Cargo {
  /** For a kept chain: the user's programs, whose network dependencies are looked up on that chain. */
  local?: LocalPrograms;
  /** For a fresh chain: all that goes onto it, and those of them that must land before V9. */
  programs: Program[];
  opening: Program[];
}

/** Everything about a start that can be settled, and can fail, before anything is changed or started. */
export interface Blueprint extends Provision {
  manifest: Manifest;
  goalHeight: number;
  cargo: Cargo;
}

const BUILD_SETTINGS = ['snarkos', 'snarkosVersion', 'snarkosFeatures', 'image'] as const;

export async function loadLocal({ settings, control }: StartRequest, network: NetworkName): Promise<Cargo['local']> {
  if (!settings.deploy?.length) return undefined;
  assertHasSdk(network);
  return loadPrograms(settings.deploy, { leo: leoSourceAt(settings.from, { network }, control.signal) }, control);
}

export function unskipped(programs: Program[], { skip = [], rename: renames }: Settings): Program[] {
  const renamed = idsOf(renames);
  const skipped = skip.map(toProgramId).map((id) => renamed.get(id) ?? id);
  return programs.filter((program) => !skipped.includes(program.id));
}

async function loadCargo(request: StartRequest, network: NetworkName, kept?: KeptChain): Promise<Cargo> {
  const { settings, surroundings, accounts, control } = request;
  const local = await loadLocal(request, network);
  if (!local || kept) return { local, programs: [], opening: [] };
  const sources = { ...control, network, cacheDir: surroundings.cacheDir, from: settings.from };
  const all = substitute(await withNetworkPrograms(local, sources), settings.substitute ?? {}, accounts, control.emit);
  const programs = rename(all, settings.rename, control.emit);
  return { programs, opening: openingPrograms(unskipped(programs, settings)) };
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

function keptHeights({ consensusHeights }: ChainIdentity, build: EngineBuild): number[] {
  if (consensusHeights.length === build.consensusVersions) return consensusHeights;
  throw new DevnetError(
    'SETTINGS_MISMATCH',
    `The chain has ${consensusHeights.length} consensus versions, and this engine (${build.version}) has ${build.consensusVersions}`,
    ['use the engine that made it, or discard the chain with --clear-storage'],
  );
}

export async function drawBlueprint(request: StartRequest, kept?: KeptChain): Promise<Blueprint> {
  const { folder, surroundings, settings, control } = request;
  const stored = kept?.from === 'stored' ? kept.chain : undefined;
  const nodes = chooseNodes(settings, kept?.chain);
  assertChainCanMove(kept, nodes.runtime);
  const engine = ENGINE_BY_KIND[nodes.engine];
  const chosen = chooseBuild(settings, nodes, stored);
  // A mistake in the heights should not wait for a build of 40 minutes. Only the engine knows how many it takes.
  heightsAskedFor(settings, chosen.snarkos || chosen.snarkosVersion || chosen.image ? 100 : PINNED_VERSION_COUNT);
  const cargo = await loadCargo(request, nodes.network, kept);
  const { programs, opening } = cargo;

  const supply = supplyOf(engine.kind, { ...chosen, install: settings.install }, surroundings.cacheDir, control);
  const hostLabel = settings.hostLabel ?? stored?.hostLabel;
  const choice = { image: chosen.image, hostLabel, keepsChain: stored !== undefined };
  const provision = await RUNTIME_BY_KIND[nodes.runtime].provide(supply, folder.path, control, choice);
  const { build, dockerHost } = provision;
  const heights = kept
    ? keptHeights(kept.chain, build)
    : freshHeights(settings, engine.mines, build.consensusVersions, opening, control);
  const passesV9 = opening.length > 0 && startOfVersion(heights, CONSTRUCTOR_VERSION) !== undefined;
  const goalHeight = Math.max(endOfRun(heights), passesV9 ? endOfRun(heights, CONSTRUCTOR_VERSION) : 0);
  assertLandsAtAll(unskipped(programs, settings), opening, heights, Math.max(goalHeight, engine.opensAt));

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
    ports: stored?.ports,
  };
  return { ...provision, manifest, goalHeight, cargo };
}
