import { developmentSigner } from '../../config/accounts.js';
import type { NetworkName } from '../../config/options.js';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { sleep, throwIfAborted } from '../../support/async.js';
import { shownPath } from '../../support/files.js';
import { findOnPath } from '../../support/processes.js';
import { lastLines } from '../../support/words.js';
import { withScratchHome } from './leo-home.js';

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

/** Builds a package. False means that Leo is not installed. */
export async function leoBuild(folder: string, source: LeoSource, { emit, signal }: Control): Promise<boolean> {
  const leo = findOnPath('leo');
  if (!leo) return false;
  emit({ type: 'notice', message: `Building ${shownPath(folder)} with Leo` });
  const { execa } = await import('execa');
  const { network, endpoint = NOWHERE } = typeof source === 'function' ? await source() : source;
  const env = { NETWORK: network, ENDPOINT: endpoint, PRIVATE_KEY: developmentSigner(0).privateKey };
  const options = { cwd: folder, env, all: true, stdin: 'ignore', reject: false, cancelSignal: signal } as const;
  const result = await withScratchHome(folder, signal, async (home) => {
    for (let attempt = 0; ; attempt++) {
      const built = await execa(leo, ['build', '--home', home], options);
      const wait = RATE_LIMIT_WAITS_MS[attempt];
      if (!built.failed || wait === undefined || !/status.{1,3}429/.test(built.all)) return built;
      await sleep(wait, signal);
    }
  });
  throwIfAborted(signal);
  if (!result.failed) return true;
  // Leo echoes every pair of the project's .env, whatever secrets it holds.
  const output = (result.all || result.message || '').replace(/^\s*\w+\s*=.*$/gm, '');
  throw new DevnetError('LEO_BUILD_FAILED', `\`leo build\` failed in ${shownPath(folder)}:\n${lastLines(output, 20)}`, [
    'correct the program; if Leo could not fetch a dependency, name its source with --from URL',
  ]);
}
