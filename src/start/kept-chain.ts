import { PINNED_VERSION_COUNT, startOfVersion } from '../config/heights.js';
import type { RuntimeKind, SettingName, Settings } from '../config/options.js';
import { identityDifferences, type ChainIdentity, type ChainTraits } from '../config/topology.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import { DevnetError } from '../errors.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { assertFits, SnapshotStore } from '../snapshots/store.js';
import { assertNotForeign, NetworkFolder } from '../storage/folder.js';
import { readManifest, storedGenesis, type Manifest } from '../storage/manifest.js';
import { assertSharesFolder } from '../storage/shared-folder.js';
import { readSnapshotHeader } from '../storage/snapshot-archive.js';
import type { SnapshotHeader } from '../storage/stored-schemas.js';
import { readUnfinished } from '../storage/unfinished.js';
import { heightsAskedFor } from './heights.js';
import { engineAskedFor } from './nodes.js';
import type { StartRequest } from './options.js';

/** A chain that the user has, and that a start goes on with. */
export type KeptChain = { from: 'stored'; chain: Manifest } | { from: 'snapshot'; chain: SnapshotHeader; file: string };

/** What the settings say of a chain that exists. One whose V9 we moved, and held later, is still the same. */
function wantedIdentity(settings: Settings, chain: ChainIdentity): Partial<ChainTraits> {
  const { consensusHeights } = chain;
  const { network, validators, genesis, consensusVersion = 0 } = settings;
  const engine = engineAskedFor(settings, chain.engine);
  const reaches = (version: number): boolean => startOfVersion(consensusHeights, version) !== undefined;
  const isHeldThere = !settings.consensusHeights && reaches(consensusVersion) && !reaches(consensusVersion + 1);
  const asked = isHeldThere ? undefined : heightsAskedFor(settings, consensusHeights.length);
  // Heights say nothing of newer versions that they do not name. The list that `env` exports ends with the SDK's, and a
  // chain that has moved to a newer engine holds that one's back.
  const compared = consensusVersion ? Infinity : Math.max(PINNED_VERSION_COUNT, asked?.lastNamed ?? 0);
  const takes = (name: SettingName): boolean => ENGINE_BY_KIND[engine ?? chain.engine].settings.includes(name);
  return {
    engine,
    network,
    validators: takes('validators') ? validators : undefined,
    genesis: takes('genesis') ? genesis : undefined,
    consensusHeights: asked && [...asked.heights.slice(0, compared), ...consensusHeights.slice(compared)],
  };
}

export function assertSameChain({ folder, settings }: StartRequest, chain: ChainIdentity): void {
  const stored = { ...chain, genesis: storedGenesis(folder) };
  const differences = identityDifferences(stored, wantedIdentity(settings, chain)).map(([key, difference]) => {
    const origin = settings.origins[key];
    return origin ? `${difference} (from ${origin})` : difference;
  });
  if (differences.length === 0) return;
  throw new DevnetError('SETTINGS_MISMATCH', `The network "${folder.name}" has ${differences.join('; ')}`, [
    'discard its chain with --clear-storage, after stopping it if it runs',
    'or leave those settings out, or choose another --name',
  ]);
}

/** A chain gets from a snapshot to a runtime, or from one runtime to another, only through the network's folder. */
export function assertChainCanMove(kept: KeptChain | undefined, runtime: RuntimeKind): void {
  if (kept?.from === 'snapshot') assertSharesFolder(runtime, 'Snapshots');
  if (kept?.from !== 'stored' || kept.chain.runtime === runtime) return;
  if ([kept.chain.runtime, runtime].every((kind) => RUNTIME_BY_KIND[kind].sharesFolder)) return;
  const message = `The chain's ledgers cannot move from the ${kept.chain.runtime} runtime to the ${runtime} runtime`;
  throw new DevnetError('SETTINGS_MISMATCH', message, [
    'discard the chain with --clear-storage, or choose another --name',
  ]);
}

/** The stored network, unless its first start was cut short before its programs without a constructor had landed. */
export async function readUsableManifest(folder: NetworkFolder): Promise<Manifest | undefined> {
  return readUnfinished(folder)?.hasOpened === false ? undefined : readManifest(folder);
}

export async function findKeptChain(request: StartRequest): Promise<KeptChain | undefined> {
  const { folder, surroundings, settings } = request;
  assertNotForeign(folder);
  const stored = settings.clearStorage ? undefined : await readUsableManifest(folder);
  if (!stored && !settings.clearStorage && readUnfinished(folder)) {
    const message = 'The last start was cut short before its chain was ready, so this one makes a new chain';
    request.control.emit({ type: 'notice', message });
  }
  if (!settings.snapshot) {
    if (stored) assertSameChain(request, stored);
    return stored && { from: 'stored', chain: stored };
  }
  if (stored) {
    const message = `The network "${folder.name}" has a chain, which --snapshot would replace`;
    throw new DevnetError('SETTINGS_MISMATCH', message, ['add --clear-storage, or choose another --name']);
  }
  // A throwaway network has no snapshots of its own, and takes them from the storage folder around it.
  const around = settings.throwaway ? NetworkFolder.locate(settings, surroundings) : folder;
  const file = new SnapshotStore(around, surroundings.cwd).find(settings.snapshot);
  const chain = await readSnapshotHeader(file);
  assertFits(settings.snapshot, chain, wantedIdentity(settings, chain));
  return { from: 'snapshot', chain, file };
}
