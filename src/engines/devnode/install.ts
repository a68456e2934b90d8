import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { isFile, writeAtomically } from '../../support/files.js';
import { withLock } from '../../support/lock.js';
import { IS_SUPPORTED_PLATFORM, PLATFORM } from '../../support/processes.js';
import type { BinaryChoice, EngineInfo } from '../engine.js';
import { BINARY, DEVNODE_VERSION, downloadDevnode, PACKAGE } from './download.js';
import { relaxGlibc } from './relax-glibc.js';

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

/** Puts a devnode that runs here into the cache, and gives its path. Where none came with us, it is fetched. */
export async function installDevnode({ onlyLook }: BinaryChoice, cacheDir: string, control: Control): Promise<string> {
  const binary = cachedDevnode(cacheDir);
  if (isFile(binary)) return binary;
  if (!IS_SUPPORTED_PLATFORM) {
    throw new DevnetError('UNSUPPORTED', `There is no devnode for ${PLATFORM}`, [
      'use Linux or macOS; on Windows, use WSL',
    ]);
  }
  const bundled = bundledDevnode();
  if (!bundled && onlyLook) {
    throw new DevnetError('ENGINE_NOT_FOUND', `The devnode for ${PLATFORM} is not installed yet`, [
      "the first start installs it, from npm's registry",
    ]);
  }

  const scratch = join(cacheDir, 'build', 'devnode');
  return withLock(`${scratch}.lock`, { timeoutMs: Infinity, signal: control.signal }, async () => {
    if (isFile(binary)) return binary;
    const content = await (bundled ? readFile(bundled) : downloadDevnode(scratch, binary, control));
    relaxGlibc(content);
    await writeAtomically(binary, content, 0o755);
    return binary;
  });
}

export async function listDevnodes(cacheDir: string): Promise<EngineInfo[]> {
  // The bundled devnode runs only as its copy in the cache. If there can be none, `engine install` says why.
  await installDevnode({ onlyLook: true }, cacheDir, { emit: () => undefined }).catch(() => undefined);
  const path = cachedDevnode(cacheDir);
  return [{ engine: 'devnode', version: DEVNODE_VERSION, installed: isFile(path), path }];
}
