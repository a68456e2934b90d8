import { developmentSigner } from '../../config/accounts.js';
import type { NetworkName } from '../../config/options.js';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { throwIfAborted } from '../../support/async.js';
import { shownPath } from '../../support/files.js';
import { findOnPath } from '../../support/processes.js';
import { lastLines } from '../../support/words.js';

/** Nothing listens here. Without an endpoint, Leo would use the project's or the public one. */
const NOWHERE = 'http://127.0.0.1:1';

export interface LeoSettings {
  network: NetworkName;
  /** Where Leo may fetch network dependencies. */
  endpoint?: string;
}

/** Builds a package. False means that Leo is not installed. */
export async function leoBuild(folder: string, settings: LeoSettings, { emit, signal }: Control): Promise<boolean> {
  const leo = findOnPath('leo');
  if (!leo) return false;
  emit({ type: 'notice', message: `Building ${shownPath(folder)} with Leo` });
  const { execa } = await import('execa');
  const env = {
    NETWORK: settings.network,
    ENDPOINT: settings.endpoint ?? NOWHERE,
    PRIVATE_KEY: developmentSigner(0).privateKey,
  };
  const result = await execa(leo, ['build'], {
    cwd: folder,
    env,
    all: true,
    stdin: 'ignore',
    reject: false,
    cancelSignal: signal,
  });
  throwIfAborted(signal);
  if (!result.failed) return true;
  // Leo echoes every pair of the project's .env, whatever secrets it holds.
  const output = (result.all || result.message || '').replace(/^\s*\w+\s*=.*$/gm, '');
  throw new DevnetError('LEO_BUILD_FAILED', `\`leo build\` failed in ${shownPath(folder)}:\n${lastLines(output, 20)}`, [
    'correct the program; if Leo could not fetch a dependency, name its source with --from URL',
  ]);
}
