import { freemem, totalmem } from 'node:os';
import { asksFor, DEFAULT_ENGINE, DEFAULT_RUNTIME, ENGINES, isGiven, RUNTIMES } from '../config/options.js';
import type { EngineKind, SettingName, Settings } from '../config/options.js';
import { tooManyNodes } from '../config/topology.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import { DevnetError } from '../errors.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import type { Manifest } from '../storage/manifest.js';
import { capitalize } from '../support/words.js';

/** A setting that only some engines take chooses one of them, and the present one if that fits. */
export function engineAskedFor(settings: Settings, present?: EngineKind): EngineKind | undefined {
  // What is given beats `devnet.yaml`, whose `genesis` only says which to use should a devnode be started.
  const given = (name: SettingName): boolean => isGiven(settings, name);
  const saved = (name: SettingName): boolean => name !== 'genesis' && asksFor(settings, [name]);
  const fitting = [given, saved]
    .map((asks) => ENGINES.filter((kind) => ENGINE_BY_KIND[kind].settings.some(asks)))
    .find((kinds) => kinds.length > 0);
  return settings.engine ?? fitting?.find((kind) => kind === present) ?? fitting?.[0];
}

export function availableMegabytes(): number {
  // macOS counts its file cache as used.
  const free = process.platform === 'linux' ? freemem() : totalmem();
  return Math.floor(Math.min(free, process.constrainedMemory() || Infinity) / 2 ** 20);
}

/** How many nodes of what kind, and where: from the settings, a chain that exists, or the defaults. */
export function chooseNodes(
  settings: Settings,
  existing?: Partial<Manifest>,
  freeMegabytes = availableMegabytes(),
): Pick<Manifest, 'engine' | 'runtime' | 'network' | 'validators' | 'clients'> {
  const engine = ENGINE_BY_KIND[engineAskedFor(settings, existing?.engine) ?? existing?.engine ?? DEFAULT_ENGINE];
  const runtime = settings.runtime ?? existing?.runtime ?? DEFAULT_RUNTIME;
  const network = settings.network ?? existing?.network ?? 'testnet';
  const { maxNodes, sharesFolder, settings: ofRuntime } = RUNTIME_BY_KIND[runtime];

  const isMisplaced = (name: SettingName): boolean =>
    isGiven(settings, name) && ![...engine.settings, ...ofRuntime].includes(name);
  for (const other of ENGINES) {
    const name = ENGINE_BY_KIND[other].settings.find(isMisplaced);
    const fix = `leave out --engine ${engine.kind}, or that setting`;
    if (name) throw new DevnetError('INVALID_SETTINGS', `${engine.description}, and takes no "${name}"`, [fix]);
  }
  for (const other of RUNTIMES) {
    const name = RUNTIME_BY_KIND[other].settings.find(isMisplaced);
    if (name)
      throw new DevnetError(
        'INVALID_SETTINGS',
        `"${name}" applies to ${name === 'hostLabel' ? 'a swarm' : 'containers'} only`,
        [`add --runtime ${other}`],
      );
  }

  const counts = engine.countNodes(network, settings, existing);
  const nodes = engine.nodes(counts).length;
  if (nodes > maxNodes)
    throw tooManyNodes(`The ${capitalize(runtime)} runtime takes at most ${maxNodes} nodes, not ${nodes}`);
  const needed = nodes * engine.megabytesPerNode;
  if (sharesFolder && needed > freeMegabytes)
    throw tooManyNodes(`${nodes} nodes need about ${needed} MB of memory, and ${freeMegabytes} MB is free`);
  return { engine: engine.kind, runtime, network, ...counts };
}

/** The nodes of a network that has gained or lost some. Asking for another number of clients replaces its clients. */
export function keptNodes(
  { nodes, clients: before }: Pick<Manifest, 'nodes' | 'clients'>,
  clients: number,
): Manifest['nodes'] {
  if (!nodes || clients === before) return nodes;
  const validators = nodes.filter((node) => node.role === 'validator');
  const first = Math.max(...validators.map((node) => node.index)) + 1;
  const fresh = Array.from({ length: clients }, (_, number) => ({
    name: `client-${number}`,
    role: 'client' as const,
    index: first + number,
  }));
  return [...validators, ...fresh];
}
