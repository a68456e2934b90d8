import type { EngineKind, Location, NetworkOptions } from '../config/options.js';
import { mergeSettings } from '../config/settings.js';
import type { Surroundings } from '../config/surroundings.js';
import { controlOf, type CallOptions } from '../connection/context.js';
import type { EngineInfo } from '../engines/engine.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import { providerOf } from '../engines/provider.js';

export type InstallOptions = Pick<NetworkOptions & Location, 'snarkosVersion' | 'snarkosFeatures' | 'cwd'> &
  CallOptions;

export async function installEngine(
  engine: EngineKind,
  options: InstallOptions,
  surroundings: Surroundings,
): Promise<EngineInfo> {
  const { snarkosVersion, snarkosFeatures } = mergeSettings(options, surroundings);
  const choice = { install: true, snarkosVersion, snarkosFeatures };
  const { program, build } = await providerOf(engine, choice, surroundings.cacheDir, controlOf(options)).binary();
  return { engine, version: build.version, installed: true, path: program };
}

export async function listEngines(cacheDir: string): Promise<EngineInfo[]> {
  return (await Promise.all(Object.values(ENGINE_BY_KIND).map((engine) => engine.list(cacheDir)))).flat();
}
