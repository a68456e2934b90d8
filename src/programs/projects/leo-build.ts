import { developmentSigner } from '../../config/accounts.js';
import type { NetworkName } from '../../config/options.js';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { sleep, throwIfAborted } from '../../support/async.js';
import { shownPath } from '../../support/files.js';
import { findOnPath } from '../../support/processes.js';
import { lastLines } from '../../support/words.js';
import type { Program } from '../bytecode/program.js';
import { withScratchHome } from './leo-home.js';
import { isPinned, lockFileOf, readPins } from './lock-file.js';
import { MANIFEST, type LeoPackage } from './manifest.js';
import { withShelf } from './shelf.js';

/** Nothing listens here. Without an endpoint, Leo would use the project's or the public one. */
const NOWHERE = 'http://127.0.0.1:1';
/** Leo gives up at an endpoint's first 429. */
const RATE_LIMIT_WAITS_MS = [1000, 2000, 4000, 8000];

export interface LeoSettings {
  network: NetworkName;
  /** Where Leo may fetch network dependencies. */
  endpoint?: string;
}

/** A function is called only if something has to be built. */
export type LeoSource = LeoSettings | (() => Promise<LeoSettings>);

async function adviceOn(output: string, { leoVersion }: LeoPackage, leo: string): Promise<string[]> {
  const [, unfetched] = /\/program\/(\w+\.aleo)/.exec(output) ?? [];
  if (unfetched)
    return [`name the project or the file of ${unfetched} too, or an endpoint that has it, with --from URL`];
  if (!leoVersion) return ['correct the program'];
  const { execa } = await import('execa');
  const [own] = /\d+\.\d+\./.exec((await execa(leo, ['--version'], { reject: false, stdin: 'ignore' })).stdout) ?? [];
  const other = `or build it with Leo ${leoVersion}, which its ${MANIFEST} names; yours is ${own}x`;
  return ['correct the program', ...(own && !leoVersion.startsWith(own) ? [other] : [])];
}

/** Builds a package, against `own` programs where it takes them from the network. False means that Leo is not installed. */
export async function leoBuild(
  owner: LeoPackage,
  source: LeoSource,
  own: () => Promise<Program[]>,
  { emit, signal }: Control,
): Promise<boolean> {
  const leo = findOnPath('leo');
  if (!leo) return false;
  const { folder } = owner;
  const programs = await own();
  emit({ type: 'notice', message: `Building ${shownPath(folder)} with Leo` });
  const { execa } = await import('execa');
  const { network, endpoint = NOWHERE } = typeof source === 'function' ? await source() : source;
  // Leo refuses any but the program that its lock file pins.
  const pins = programs.length > 0 ? readPins(lockFileOf(folder)) : [];
  const fits = (program: Program): boolean =>
    pins.every((pin) => pin.id !== program.id || pin.network !== network || isPinned(program, pin));
  const result = await withShelf(programs.filter(fits), endpoint, (shelf) =>
    withScratchHome(folder, signal, async (home) => {
      const env = { NETWORK: network, ENDPOINT: shelf, PRIVATE_KEY: developmentSigner(0).privateKey };
      const options = { cwd: folder, env, all: true, stdin: 'ignore', reject: false, cancelSignal: signal } as const;
      for (let attempt = 0; ; attempt++) {
        const built = await execa(leo, ['build', '--home', home], options);
        const wait = RATE_LIMIT_WAITS_MS[attempt];
        if (!built.failed || wait === undefined || !/status.{1,3}429/.test(built.all)) return built;
        await sleep(wait, signal);
      }
    }),
  );
  throwIfAborted(signal);
  if (!result.failed) return true;
  // Leo echoes every pair of the project's .env, whatever secrets it holds.
  const output = (result.all || result.message || '').replace(/^\s*\w+\s*=.*$/gm, '');
  const message = `\`leo build\` failed in ${shownPath(folder)}:\n${lastLines(output, 20)}`;
  throw new DevnetError('LEO_BUILD_FAILED', message, await adviceOn(output, owner, leo));
}
