// What the library does without a network. Like the methods of `Devnet`, each loads its code when it is called.
import { resolve } from 'node:path';
import { decodeValue } from './aleo/values/decode.js';
import { naming } from './aleo/values/fit.js';
import { nameAsField, shown } from './aleo/values/literals.js';
import { LOCATION_OPTIONS } from './config/options.js';
import { controlOf } from './connection/context.js';
import { readContext, readSettings } from './networks.js';
import type * as api from './public-types.js';
import { assertOptions } from './support/options.js';
import { withCodes } from './support/with-codes.js';

function checked<Options, Result>(
  options: Options,
  names: readonly (keyof Options & string)[],
  work: () => Promise<Result>,
): Promise<Result> {
  return withCodes(() => {
    assertOptions(options, names);
    return work();
  });
}

/**
 * Tells offline whether the programs at `newPath` may replace those at `oldPath`, and who may send them.
 * @throws `INVALID_PROGRAM`, `INVALID_PROJECT` or `FILE_UNREADABLE` if a path holds no usable program.
 * @example const { compatible } = await check('v1/token.aleo', 'v2/token.aleo');
 */
export function check(oldPath: string, newPath: string, options: api.CallOptions = {}): Promise<api.CheckReport> {
  return checked(options, [], async () =>
    (await import('./projects/check.js')).checkPaths(resolve(oldPath), resolve(newPath), controlOf(options)),
  );
}

/**
 * Puts an engine into the cache. snarkOS is built, which takes 40 minutes of two cores.
 * @throws `BUILD_TOOLS_MISSING` or `INSTALL_FAILED`.
 * @example await installEngine('snarkos');
 */
export function installEngine(engine: api.EngineKind, options: api.InstallOptions = {}): Promise<api.EngineInfo> {
  return checked(options, ['snarkosVersion', 'snarkosFeatures', 'cwd'], async () =>
    (await import('./setup/engines.js')).installEngine(engine, options, await readSettings(options)),
  );
}

/**
 * Lists the engines, installed or not.
 * @example const installed = (await listEngines()).filter((engine) => engine.installed);
 */
export function listEngines(options: Pick<api.Location, 'cwd'> = {}): Promise<api.EngineInfo[]> {
  return checked(options, ['cwd'], async () =>
    (await import('./setup/engines.js')).listEngines((await readSettings(options)).cacheDir),
  );
}

/**
 * Checks that this machine can run networks. A problem is reported, and not thrown.
 * @example const problems = (await doctor()).filter(({ status }) => status === 'problem');
 */
export function doctor(options: api.Location = {}): Promise<api.Checkup[]> {
  return checked(options, LOCATION_OPTIONS, async () =>
    (await import('./setup/doctor.js')).examine(await readContext(options)),
  );
}

/**
 * Writes the templates into a folder, and overwrites nothing.
 * @throws `FILE_UNREADABLE` if the folder cannot be written.
 * @example await init('my-app');
 */
export function init(folder = '.'): Promise<api.InitReport> {
  return withCodes(async () => (await import('./setup/init/init.js')).initProject(resolve(folder)));
}

/**
 * Writes declarations that make calls typed: to the programs that `deploy` would take, their imports and `credits`.
 * @throws `USAGE` if the file exists, and was not written by this function.
 * @example await writeTypes('programs', { out: 'test/aleo-programs.d.ts' });
 */
export function writeTypes(paths: string | string[] = [], options: api.TypesOptions = {}): Promise<api.TypesReport> {
  return checked(options, ['cwd', 'config', 'out'], async () =>
    (await import('./setup/declarations.js')).writeTypes(await readContext(options), [paths].flat(), options),
  );
}

/**
 * Turns Aleo text, such as an output or a record, into a JavaScript value.
 * @throws `INVALID_CALL` if the text is no Aleo value.
 * @example decode('{ seat: 5u32, price: 90u64 }'); // { seat: 5, price: 90n }
 */
export function decode(text: string): api.DecodedValue {
  return naming(`"${shown(text)}"`, () => decodeValue(String(text)));
}

/**
 * Gives the name of a program or a function as the field that a dynamic call takes.
 * @throws `INVALID_CALL` if it is no valid name.
 * @example await net.execute('router', 'route', [field('token'), field('mint')]);
 */
export function field(name: string): string {
  return naming('The name', () => nameAsField(name));
}
