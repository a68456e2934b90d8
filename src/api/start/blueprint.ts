import { CONSTRUCTOR_VERSION, endOfRun, PINNED_VERSION_COUNT, startOfVersion } from '../../config/heights.js';
import type { Settings } from '../../config/settings.js';
import type { ChainIdentity } from '../../config/topology.js';
import { withNetworkPrograms } from '../../deploy/network-programs.js';
import { openingPrograms } from '../../deploy/opening.js';
import { assertHasSdk } from '../../transactions/chain.js';
import { substitute } from '../../deploy/substitute.js';
import { ENGINE_BY_KIND } from '../../engines/engines.js';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { MANIFEST_FORMAT, type Manifest } from '../../network/manifest.js';
import type { SnapshotHeader } from '../../network/stored-schemas.js';
import type { Program } from '../../programs/bytecode/program.js';
import { loadPrograms, type LocalPrograms } from '../../programs/projects/load.js';
import type { Context } from '../context.js';
import { assertLandsAtAll, freshHeights, heightsAskedFor, wantedIdentity } from './heights.js';
import { provision, type EngineChoice, type Provision } from './provision.js';
import { assertSameChain, resolveShape, type Shape } from './shape.js';

/** Everything about a start that can be settled, and can fail, before anything is changed or started. */
export interface Blueprint extends Provision {
  manifest: Manifest;
  goalHeight: number;
  /** For a chain that exists: what to deploy, before its network dependencies are looked up on that chain. */
  local?: LocalPrograms;
  /** For a fresh chain: all that goes onto it, and those of them that must land before V9. */
  programs: Program[];
  opening: Program[];
}

export interface Origin {
  stored?: Manifest;
  snapshot?: { name: string; file: string; header: SnapshotHeader };
}

export async function loadDeployments(
  settings: Settings,
  shape: Pick<Shape, 'network'>,
  control: Control,
): Promise<LocalPrograms | undefined> {
  if (!settings.deploy?.length) return undefined;
  assertHasSdk(shape.network);
  return loadPrograms(settings.deploy, { leo: { network: shape.network, endpoint: settings.from } }, control);
}

/** A stored network keeps its engine, until the user names another. */
function chooseEngine(
  settings: Settings,
  shape: Shape,
  stored: Manifest | undefined,
): Pick<Manifest, 'snarkos' | 'snarkosVersion' | 'snarkosFeatures' | 'image'> {
  const { snarkos, snarkosVersion, snarkosFeatures, image } =
    stored &&
    [settings.snarkos, settings.snarkosVersion, settings.snarkosFeatures, settings.image].every(
      (each) => each === undefined,
    )
      ? stored
      : settings;
  return {
    ...(shape.engine === 'snarkos' && { snarkos, snarkosVersion, snarkosFeatures }),
    ...(shape.runtime === 'docker' && { image }),
  };
}

function assertVersionCount(chain: ChainIdentity, { build }: Provision): void {
  if (chain.consensusHeights.length === build.consensusVersions) return;
  throw new DevnetError(
    'SETTINGS_MISMATCH',
    `The chain has ${chain.consensusHeights.length} consensus versions, and this engine (${build.version}) has ${build.consensusVersions}`,
    ['use the engine that made it, or discard the chain with --clear-storage'],
  );
}

export async function drawBlueprint(
  context: Context,
  settings: Settings,
  origin: Origin,
  install: boolean | undefined,
  control: Control,
): Promise<Blueprint> {
  const { folder, surroundings, accounts } = context;
  const { cacheDir } = surroundings;
  const { stored } = origin;
  const existing = stored ?? origin.snapshot?.header;
  if (stored) assertSameChain(folder, stored, wantedIdentity(settings, stored), settings);
  const shape = resolveShape(settings, existing);
  const chosen = chooseEngine(settings, shape, stored);
  // A mistake in the heights should not wait for a build of 40 minutes. Only the engine knows how many it takes.
  const isPinned = [chosen.snarkos, chosen.snarkosVersion, chosen.image].every((each) => each === undefined);
  heightsAskedFor(settings, isPinned ? PINNED_VERSION_COUNT : 100);

  const local = await loadDeployments(settings, shape, control);
  const all =
    local && !existing
      ? await withNetworkPrograms(local, { ...control, network: shape.network, cacheDir, from: settings.from })
      : undefined;
  const programs = all ? substitute(all, settings.substitute ?? {}, accounts, control.emit) : [];
  const opening = openingPrograms(programs);

  const provided = await provision(
    { ...shape, ...chosen, install } satisfies EngineChoice,
    cacheDir,
    folder.path,
    control,
  );
  if (existing) assertVersionCount(existing, provided);
  const heights =
    existing?.consensusHeights ?? freshHeights(settings, shape, provided.build.consensusVersions, opening, control);
  const passesV9 = opening.length > 0 && startOfVersion(heights, CONSTRUCTOR_VERSION) !== undefined;
  const goalHeight = Math.max(endOfRun(heights), passesV9 ? endOfRun(heights, CONSTRUCTOR_VERSION) : 0);
  if (!existing)
    assertLandsAtAll(programs, opening, heights, Math.max(goalHeight, ENGINE_BY_KIND[shape.engine].opensAt));

  const manifest: Manifest = {
    format: MANIFEST_FORMAT,
    ...shape,
    consensusHeights: heights,
    engineVersion: provided.build.version,
    ...chosen,
    cpus: settings.cpus ?? stored?.cpus,
    memory: settings.memory ?? stored?.memory,
    dockerHost: provided.dockerHost,
    ports: stored?.ports,
  };
  return { ...provided, manifest, goalHeight, local: existing && local, programs, opening };
}
