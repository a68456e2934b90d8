import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { throwIfAborted } from '../../support/async.js';
import { isFile, remove, writeAtomically } from '../../support/files.js';
import { withLock } from '../../support/lock.js';
import { IS_SUPPORTED_PLATFORM, PLATFORM } from '../../support/processes.js';
import { lastLines } from '../../support/words.js';
import type { BinaryChoice, EngineInfo } from '../engine.js';
import { relaxGlibc } from './relax-glibc.js';

const DEVNODE_VERSION = '0.2.5';
const PACKAGE = `@provablehq/aleo-devnode-${PLATFORM}`;
const BINARY = join('bin', 'aleo-devnode');

function cachedDevnode(cacheDir: string): string {
  return join(cacheDir, 'engines', `devnode-${DEVNODE_VERSION}`, BINARY);
}

/** Finds the binary that came with `npm install`, on the platform whose package is a dependency. */
function bundledDevnode(): string | undefined {
  try {
    return join(dirname(createRequire(import.meta.url).resolve(`${PACKAGE}/package.json`)), BINARY);
  } catch {
    return undefined;
  }
}

async function download(folder: string, { emit, signal }: Control): Promise<string> {
  emit({ type: 'phase', title: `Installing ${PACKAGE} ${DEVNODE_VERSION}` });
  const { execa } = await import('execa');
  const args = ['install', '--prefix', folder, '--no-save', '--ignore-scripts', `${PACKAGE}@${DEVNODE_VERSION}`];
  const result = await execa('npm', args, { all: true, reject: false, cancelSignal: signal });
  throwIfAborted(signal);
  if (!result.failed) return join(folder, 'node_modules', PACKAGE, BINARY);
  throw new DevnetError(
    'INSTALL_FAILED',
    `npm could not install ${PACKAGE}:\n${lastLines(result.all || result.message || '', 8)}`,
    ["check npm's connection to its registry, then run `aleo-devnet engine install devnode`"],
  );
}

/** Puts a devnode that runs here into the cache, and gives its path. Only `install` lets it ask npm. */
export async function installDevnode({ install }: BinaryChoice, cacheDir: string, control: Control): Promise<string> {
  const binary = cachedDevnode(cacheDir);
  if (isFile(binary)) return binary;
  if (!IS_SUPPORTED_PLATFORM) {
    throw new DevnetError('UNSUPPORTED', `There is no devnode for ${PLATFORM}`, [
      'use Linux or macOS; on Windows, use WSL',
    ]);
  }
  const bundled = bundledDevnode();
  if (!bundled && !install) {
    throw new DevnetError('ENGINE_NOT_FOUND', `The devnode for ${PLATFORM} is not installed`, [
      'run `aleo-devnet engine install devnode`, or add --install',
    ]);
  }

  const scratch = join(cacheDir, 'build', 'devnode');
  return withLock(`${scratch}.lock`, { timeoutMs: Infinity, signal: control.signal }, async () => {
    if (isFile(binary)) return binary;
    const content = await readFile(bundled ?? (await download(scratch, control)));
    relaxGlibc(content);
    await writeAtomically(binary, content, 0o755);
    await remove(scratch);
    return binary;
  });
}

export async function listDevnodes(cacheDir: string): Promise<EngineInfo[]> {
  // The bundled devnode runs only as its copy in the cache. If there can be none, `engine install` says why.
  await installDevnode({}, cacheDir, { emit: () => undefined }).catch(() => undefined);
  const path = cachedDevnode(cacheDir);
  return [{ engine: 'devnode', version: DEVNODE_VERSION, installed: isFile(path), path }];
}
