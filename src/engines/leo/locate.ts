import { resolve } from 'node:path';
import { DevnetError } from '../../errors.js';
import type { EngineInfo } from '../engine.js';
import { findLeo, versionOfLeo } from '../leo-binary.js';

const INSTALL = 'cargo install --locked leo-lang';

export function locateLeo(cacheDir: string): string {
  const found = findLeo(cacheDir);
  if (found) return resolve(found);
  throw new DevnetError('ENGINE_NOT_FOUND', 'The leo engine runs your own Leo, and there is none on the PATH', [
    `install Leo, for example with \`${INSTALL}\``,
    'or use the embedded devnode, with --engine devnode',
  ]);
}

export function assertNewEnough(version: string): void {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (major > 4 || (major === 4 && minor >= 4)) return;
  throw new DevnetError('ENGINE_UNUSABLE', `The leo engine needs Leo 4.4 or later, and yours is ${version}`, [
    `update Leo, for example with \`${INSTALL}\``,
  ]);
}

export async function listLeo(cacheDir: string): Promise<EngineInfo[]> {
  const path = findLeo(cacheDir);
  return path ? [{ engine: 'leo', version: (await versionOfLeo(path)) ?? 'unknown', installed: true, path }] : [];
}
