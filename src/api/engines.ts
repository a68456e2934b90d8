import { dirname, join } from 'node:path';
import type { EngineKind, Location } from '../config/options.js';
import { mergeSettings } from '../config/settings.js';
import { readSurroundings } from '../config/surroundings.js';
import { DEVNODE_VERSION } from '../engines/devnode/engine.js';
import { cachedDevnode, installDevnode } from '../engines/devnode/install.js';
import { SNARKOS_VERSION } from '../engines/snarkos/engine.js';
import { cachedSnarkos, type SnarkosRecipe } from '../engines/snarkos/install.js';
import { isFile, namesIn } from '../support/files.js';
import { controlOf, type CallOptions } from './context.js';
import { provision } from './start/provision.js';

export interface EngineInfo {
  engine: EngineKind;
  version: string;
  installed: boolean;
  path: string;
}

export type InstallOptions = SnarkosRecipe & Pick<Location, 'cwd'> & CallOptions;

export async function installEngine(engine: EngineKind, options: InstallOptions): Promise<EngineInfo> {
  const surroundings = await readSurroundings({ cwd: options.cwd });
  const { snarkosVersion, snarkosFeatures } = mergeSettings(options, surroundings);
  const choice = { engine, runtime: 'process', install: true, snarkosVersion, snarkosFeatures } as const;
  const { program, build } = await provision(choice, surroundings.cacheDir, surroundings.cwd, controlOf(options));
  return { engine, version: build.version, installed: true, path: program };
}

/** The pinned engines, and any other snarkOS in the cache. */
export async function listEngines(cacheDir: string): Promise<EngineInfo[]> {
  // The bundled devnode runs only as its copy in the cache. If there can be none, `engine install` says why.
  await installDevnode(cacheDir, false, controlOf({})).catch(() => undefined);
  const [devnode, snarkos] = [cachedDevnode(cacheDir), cachedSnarkos(cacheDir)];
  const root = dirname(dirname(dirname(snarkos)));
  const others = namesIn(root)
    .map(
      (name) =>
        ({
          engine: 'snarkos',
          version: name.replace(/^snarkos-/, ''),
          installed: true,
          path: join(root, name, 'bin', 'snarkos'),
        }) as const,
    )
    .filter(({ path }) => path !== snarkos && isFile(path));
  return [
    { engine: 'devnode', version: DEVNODE_VERSION, installed: isFile(devnode), path: devnode },
    { engine: 'snarkos', version: SNARKOS_VERSION, installed: isFile(snarkos), path: snarkos },
    ...others,
  ];
}
