import { freemem, totalmem } from 'node:os';
import type { EngineKind, NetworkName, RuntimeKind } from '../../config/options.js';
import type { Settings } from '../../config/settings.js';
import { identityDifferences, nodesOf, type ChainIdentity } from '../../config/topology.js';
import { ENGINE_BY_KIND } from '../../engines/engines.js';
import { MAX_VALIDATORS, MIN_VALIDATORS } from '../../engines/snarkos/engine.js';
import { DevnetError } from '../../errors.js';
import type { NetworkFolder } from '../../network/folder.js';
import { MAX_DOCKER_NODES } from '../../runtimes/docker/links.js';

const MAX_CLIENTS = 100;
const LEO_CLIENTS = 2;

/** How many nodes of what kind, and where. */
export interface Shape {
  engine: EngineKind;
  runtime: RuntimeKind;
  network: NetworkName;
  validators: number;
  clients: number;
}

/** The engine that the settings ask for, if they do. ALEO_DEVNET_SNARKOS only says which binary, should one be needed. */
function engineAskedFor(settings: Settings): EngineKind | undefined {
  const namesBinary = settings.snarkos !== undefined && !settings.origins.snarkos?.startsWith('ALEO_DEVNET_SNARKOS');
  const implied = [settings.validators, settings.clients, settings.snarkosVersion, settings.snarkosFeatures].some(
    (each) => each !== undefined,
  );
  return settings.engine ?? (namesBinary || implied ? 'snarkos' : undefined);
}

/** What the settings say of a chain's identity, heights aside. */
export function identityAskedFor(settings: Settings): Partial<ChainIdentity> {
  const engine = engineAskedFor(settings);
  return { engine, network: settings.network, validators: engine === 'devnode' ? undefined : settings.validators };
}

export function assertSameChain(
  folder: NetworkFolder,
  chain: ChainIdentity,
  wanted: Partial<ChainIdentity>,
  settings: Settings,
): void {
  const differences = identityDifferences(chain, wanted).map(([key, difference]) => {
    const origin = settings.origins[key];
    return origin ? `${difference} (from ${origin})` : difference;
  });
  if (differences.length === 0) return;
  throw new DevnetError('SETTINGS_MISMATCH', `The network "${folder.name}" has ${differences.join('; ')}`, [
    'discard its chain with --clear-storage, after stopping it if it runs',
    'or leave those settings out, or choose another --name',
  ]);
}

export function availableMegabytes(): number {
  // macOS counts its file cache as used.
  const free = process.platform === 'linux' ? freemem() : totalmem();
  return Math.floor(Math.min(free, process.constrainedMemory() || Infinity) / 2 ** 20);
}

function tooMany(message: string): DevnetError {
  return new DevnetError('LIMIT_EXCEEDED', message, ['ask for fewer nodes']);
}

function assertWithinLimits(shape: Shape, freeMegabytes: number): void {
  const { engine, network, validators, clients, runtime } = shape;
  if (engine === 'snarkos' && validators < MIN_VALIDATORS) {
    throw new DevnetError(
      'TOO_FEW_VALIDATORS',
      `AleoBFT needs at least ${MIN_VALIDATORS} validators, not ${validators}`,
      [`use --validators ${MIN_VALIDATORS}, or leave the flag out for the devnode, which is a single process`],
    );
  }
  if (validators > MAX_VALIDATORS[network])
    throw tooMany(`A ${network} committee has at most ${MAX_VALIDATORS[network]} validators, not ${validators}`);
  if (clients > MAX_CLIENTS) throw tooMany(`A network has at most ${MAX_CLIENTS} clients, not ${clients}`);
  const nodes = nodesOf(shape).length;
  if (runtime === 'docker' && nodes > MAX_DOCKER_NODES)
    throw tooMany(`The Docker runtime takes at most ${MAX_DOCKER_NODES} nodes, not ${nodes}`);
  const needed = nodes * ENGINE_BY_KIND[engine].megabytesPerNode;
  if (needed > freeMegabytes)
    throw tooMany(`${nodes} nodes need about ${needed} MB of memory, and ${freeMegabytes} MB is free`);
}

function assertConsistent(shape: Shape, settings: Settings): void {
  const given = (keys: (keyof Settings['origins'])[]): string | undefined =>
    keys.find((key) => settings[key] !== undefined && settings.origins[key] === undefined);
  const forSnarkos =
    shape.engine === 'devnode' && given(['validators', 'clients', 'snarkos', 'snarkosVersion', 'snarkosFeatures']);
  if (forSnarkos)
    throw new DevnetError('INVALID_SETTINGS', `The devnode is a single process, and takes no "${forSnarkos}"`, [
      'leave out --engine devnode, or that setting',
    ]);
  const forDocker = shape.runtime !== 'docker' && given(['image', 'cpus', 'memory']);
  if (forDocker)
    throw new DevnetError('INVALID_SETTINGS', `"${forDocker}" applies to containers only`, ['add --runtime docker']);
  if (shape.engine === 'devnode' && shape.network !== 'testnet') {
    throw new DevnetError('UNSUPPORTED', `The devnode runs testnet only, not ${shape.network}`, [
      'add --validators 4, which runs snarkOS',
    ]);
  }
}

/** Fills in what the settings leave open, from an existing chain or the defaults, and checks the whole. */
export function resolveShape(
  settings: Settings,
  existing?: Partial<Shape>,
  freeMegabytes = availableMegabytes(),
): Shape {
  const engine = engineAskedFor(settings) ?? existing?.engine ?? 'devnode';
  const likeLeo =
    engineAskedFor({ ...settings, engine: undefined }) === 'snarkos' &&
    settings.snarkos !== undefined &&
    settings.validators === undefined;
  const shape = {
    engine,
    runtime: settings.runtime ?? existing?.runtime ?? 'process',
    network: settings.network ?? existing?.network ?? 'testnet',
    validators: engine === 'devnode' ? 0 : (settings.validators ?? existing?.validators ?? MIN_VALIDATORS),
    clients: engine === 'devnode' ? 0 : (settings.clients ?? existing?.clients ?? (likeLeo ? LEO_CLIENTS : 0)),
  };
  assertConsistent(shape, settings);
  assertWithinLimits(shape, freeMegabytes);
  return shape;
}
