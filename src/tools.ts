import { resolve } from 'node:path';
import type { EngineKind, Location } from './config/options.js';
import { readSurroundings } from './config/surroundings.js';
import type { EngineInfo } from './engines/engine.js';
import type { CheckReport } from './projects/check.js';
import type { Checkup } from './support/checkup.js';
import { controlOf, readContext, withCodes, type CallOptions } from './connection/context.js';
import type { TypesOptions, TypesReport } from './setup/declarations.js';
import type { InstallOptions } from './setup/engines.js';
import type { InitReport } from './setup/init/init.js';

// What the library does without a network. Like the methods of `Devnet`, each loads its code when it is called.

/** Offline: may the programs at `newPath` replace those at `oldPath`, and who may send them? */
export function check(oldPath: string, newPath: string, options: CallOptions = {}): Promise<CheckReport> {
  return withCodes(async () =>
    (await import('./projects/check.js')).checkPaths(resolve(oldPath), resolve(newPath), controlOf(options)),
  );
}

/** Puts an engine into the cache. snarkOS is built, which takes 40 minutes of two cores. */
export function installEngine(engine: EngineKind, options: InstallOptions = {}): Promise<EngineInfo> {
  return withCodes(async () => (await import('./setup/engines.js')).installEngine(engine, options));
}

export function listEngines(options: Pick<Location, 'cwd'> = {}): Promise<EngineInfo[]> {
  return withCodes(async () => (await import('./setup/engines.js')).listEngines((await readSurroundings(options)).cacheDir));
}

/** Checks that this machine can run networks. */
export function doctor(options: Location = {}): Promise<Checkup[]> {
  return withCodes(async () => (await import('./setup/doctor.js')).examine(await readContext(options)));
}

/** Writes the templates into a folder, and overwrites nothing. */
export function init(folder = '.'): Promise<InitReport> {
  return withCodes(async () => (await import('./setup/init/init.js')).initProject(resolve(folder)));
}

/** Writes declarations that make calls to the programs typed. With no paths, those that `deploy` would take. */
export function writeTypes(paths?: string | string[], options?: TypesOptions): Promise<TypesReport> {
  return withCodes(async () => (await import('./setup/declarations.js')).writeTypes(paths, options));
}
