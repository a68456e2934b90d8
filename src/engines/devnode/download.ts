import { createHash } from 'node:crypto';
import { mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { throwIfAborted } from '../../support/async.js';
import { filesBelow, isFile, namesIn, remove, statOf } from '../../support/files.js';
import { PLATFORM } from '../../support/processes.js';
import { lastLines } from '../../support/words.js';

export const DEVNODE_VERSION = '0.2.5';
export const PACKAGE = `@provablehq/aleo-devnode-${PLATFORM}`;
export const BINARY = join('bin', 'aleo-devnode');

/** npm checks each package against its registry's digest. Of these we know the digest ourselves. */
const SHA512_BY_PLATFORM: Record<string, string> = {
  'linux-x64': 'uJR1P2Iqzl0SKAIa2XGGWKdGU1Ak56rMuUoNxXMG2llCk56659EG5u7wt6Vcp3WjCxPcu6gJSKFSYMw2QGLL8g==',
};
const PROGRESS_EVERY_MS = 300;
/** With npm's own settings, a machine that is offline would wait for over a minute. */
const RETRIES = ['--fetch-retries=1', '--fetch-retry-mintimeout=1000', '--fetch-retry-maxtimeout=1000'];

/** A file may be renamed at any moment of a download, which costs one report. */
function megabytesIn(folder: string): number | undefined {
  try {
    return filesBelow(folder).reduce((sum, file) => sum + (statOf(join(folder, file))?.size ?? 0), 0) / 1e6;
  } catch {
    return undefined;
  }
}

/** npm does the fetching, since it knows the user's registry, proxy and certificates. Gives the failure, if any. */
async function pack(folder: string, { emit, signal }: Control): Promise<string | undefined> {
  const { execa } = await import('execa');
  const cache = join(folder, 'npm');
  const args = ['pack', `${PACKAGE}@${DEVNODE_VERSION}`, '--pack-destination', folder, '--cache', cache];
  const timer = setInterval(() => {
    const megabytes = megabytesIn(cache);
    if (megabytes) emit({ type: 'detail', text: `${megabytes.toFixed(1)} MB` });
  }, PROGRESS_EVERY_MS);
  // From Node 22 on, npm would leave a cache of compiled code in the temporary folder.
  const env = { NODE_DISABLE_COMPILE_CACHE: '1' };
  const options = { env, all: true, stdin: 'ignore', reject: false, cancelSignal: signal } as const;
  // Without --force, npm does nothing in a project whose `devEngines` name another package manager.
  const manners = ['--force', '--ignore-scripts', '--no-update-notifier'];
  const result = await execa('npm', [...args, ...RETRIES, ...manners], options);
  clearInterval(timer);
  throwIfAborted(signal);
  // npm's own log is removed with the folder.
  const output = result.all?.replace(/^.*(complete log|Log files|using --force).*$/gim, '').trim();
  return result.failed ? lastLines(output || result.message || '', 8) : undefined;
}

/** Fetches this platform's devnode through `folder`. `home` is where a user who is offline can put it. */
export async function downloadDevnode(folder: string, home: string, control: Control): Promise<Buffer> {
  const failure = (problem: string, fix: string): DevnetError =>
    new DevnetError('INSTALL_FAILED', `The devnode for ${PLATFORM} could not be installed: ${problem}`, [
      fix,
      `or, on a machine of the same kind, run \`npx aleo-devnet engine install devnode\`, and copy the file that it names to ${home}`,
    ]);
  if (process.env.ALEO_DEVNET_OFFLINE) throw failure('ALEO_DEVNET_OFFLINE is set', 'unset it for one start');
  control.emit({ type: 'phase', title: `Installing ${PACKAGE} ${DEVNODE_VERSION} (once)` });
  await remove(folder);
  await mkdir(folder, { recursive: true });
  try {
    const output = await pack(folder, control);
    const file = join(folder, namesIn(folder).find((name) => name.endsWith('.tgz')) ?? 'none');
    if (output !== undefined || !isFile(file))
      throw failure(`npm failed\n${output ?? ''}`, 'see that npm is installed and reaches its registry, and try again');
    const [expected, found] = [SHA512_BY_PLATFORM[PLATFORM], createHash('sha512').update(await readFile(file))];
    if (expected && found.digest('base64') !== expected)
      throw failure(`the registry's ${PACKAGE} is not the published one`, 'check `npm config get registry`');
    const member = `package/${BINARY}`;
    await (await import('tar')).extract({ file, cwd: folder, preserveOwner: false }, [member]);
    if (isFile(join(folder, member))) return await readFile(join(folder, member));
    throw failure(`the registry's ${PACKAGE} has no ${BINARY}`, 'check `npm config get registry`');
  } finally {
    await remove(folder);
  }
}
