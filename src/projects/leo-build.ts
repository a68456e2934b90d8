import { resolve } from 'node:path';
import type { Program } from '../aleo/bytecode/program.js';
import { developmentSigner } from '../config/accounts.js';
import type { NetworkName } from '../config/options.js';
import { messageOf, systemCode } from '../errors.js';
import type { Control } from '../events.js';
import { sleep, throwIfAborted } from '../support/async.js';
import { shownPath } from '../support/files.js';
import { findOnPath } from '../support/processes.js';
import type { LeoFailure } from './leo-failure.js';
import { prepareLeoHome } from './leo-home.js';
import { isPinned, lockFileOf, readPins } from './lock-file.js';
import type { LeoPackage } from './manifest.js';
import type { Packages } from './packages.js';
import { withProgramServer, type FindProgram } from './program-server.js';
import { ScratchCopy } from './scratch-copy.js';

/** Nothing listens here. Without an endpoint, Leo would use the project's or the public one. */
const DEAD_ENDPOINT = 'http://127.0.0.1:1';
/** Leo gives up at an endpoint's first 429. */
const RATE_LIMIT_WAITS_MS = [1000, 2000, 4000, 8000];

export interface LeoSettings {
  network: NetworkName;
  /** Where Leo may fetch network dependencies. */
  endpoint?: string;
  /** It is asked for a program before the endpoint is. */
  findProgram?: FindProgram;
}

/** Settings that are given as a function are looked up only if something has to be built. */
export type LeoSource = LeoSettings | (() => Promise<LeoSettings>);

async function versionOf(leo: string, cwd: string, signal?: AbortSignal): Promise<LeoFailure['version']> {
  const { execa } = await import('execa');
  const { stdout } = await execa(leo, ['--version'], { cwd, reject: false, stdin: 'ignore', cancelSignal: signal });
  const numbers = /(\d+)\.(\d+)\.(\d+)/.exec(stdout ?? '');
  return numbers ? [Number(numbers[1]), Number(numbers[2]), Number(numbers[3])] : undefined;
}

/**
 * Builds a package, against `own` programs where it takes them from the network. The user's files change only once the
 * build has succeeded. Undefined means that Leo is not installed.
 */
export async function leoBuild(
  owner: LeoPackage,
  packages: Packages,
  source: LeoSource,
  own: () => Promise<Program[]>,
  { emit, signal }: Control,
): Promise<{ written: string[] } | LeoFailure | undefined> {
  const found = findOnPath('leo');
  if (!found) return undefined;
  const leo = resolve(found);
  const { folder } = owner;
  const programs = await own();
  emit({ type: 'notice', message: `Building ${shownPath(folder)} with Leo` });
  const { execa } = await import('execa');
  const { network, endpoint = DEAD_ENDPOINT, findProgram } = typeof source === 'function' ? await source() : source;
  // Leo refuses any but the program that its lock file pins.
  const pins = programs.length > 0 ? readPins(lockFileOf(folder)) : [];
  const matchesPins = (program: Program): boolean =>
    pins.every((pin) => pin.id !== program.id || pin.network !== network || isPinned(program, pin));

  await using copy = await ScratchCopy.create(packages);
  const cwd = copy.pathOf(folder);
  const offer = { programs: programs.filter(matchesPins), findProgram };
  const result = await withProgramServer(offer, endpoint, async (served) => {
    const env = { NETWORK: network, ENDPOINT: served, PRIVATE_KEY: developmentSigner(0).privateKey };
    await copy.add(owner, env);
    await prepareLeoHome(copy.home, folder);
    const options = { cwd, env, all: true, stdin: 'ignore', reject: false, cancelSignal: signal } as const;
    for (let attempt = 0; ; attempt++) {
      const built = await execa(leo, ['build', '--home', copy.home], options);
      const wait = RATE_LIMIT_WAITS_MS[attempt];
      if (!built.failed || wait === undefined || !/status.{1,3}429/.test(built.all)) return built;
      await sleep(wait, signal);
    }
  });
  throwIfAborted(signal);
  try {
    if (!result.failed) return { written: await copy.keepBuild() };
  } catch (cause) {
    // A read-only project counts as a failed build, so that its committed build may still be used.
    if (!['EROFS', 'EACCES', 'EPERM'].includes(systemCode(cause) ?? '')) throw cause;
    return { output: messageOf(cause), cause };
  }
  const version = await versionOf(leo, cwd, signal);
  throwIfAborted(signal);
  return { output: copy.withUsersPaths(result.all || result.message || ''), version };
}
