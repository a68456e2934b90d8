import { readFile } from 'node:fs/promises';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { isFile, shownPath, statOf, writeAtomically } from '../../support/files.js';
import { isExecutable } from '../../support/processes.js';
import type { BinaryChoice } from '../engine.js';
import { cachedSnarkos, installSnarkos } from './install.js';

async function userBinary(path: string, choice: BinaryChoice, cacheDir: string, control: Control): Promise<string> {
  // As in Leo, --install builds at the named path. Unlike there, a binary that exists is never overwritten.
  if (!statOf(path) && choice.install) {
    await writeAtomically(path, await readFile(await installSnarkos(cacheDir, choice, control)), 0o755);
  }
  if (!isFile(path)) {
    throw new DevnetError('ENGINE_NOT_FOUND', `There is no snarkOS binary at ${shownPath(path)}`, [
      'correct the path given with --snarkos, or add --install to build one there',
    ]);
  }
  if (!isExecutable(path))
    throw new DevnetError('ENGINE_UNUSABLE', `${shownPath(path)} is not executable`, ['run `chmod +x` on it']);
  return path;
}

export async function locateSnarkos(choice: BinaryChoice, cacheDir: string, control: Control): Promise<string> {
  if (choice.snarkos) return userBinary(choice.snarkos, choice, cacheDir, control);
  const cached = cachedSnarkos(cacheDir, choice);
  if (choice.install || isFile(cached)) return installSnarkos(cacheDir, choice, control);
  throw new DevnetError('ENGINE_NOT_FOUND', `Validators need snarkOS, which is not installed at ${cached}`, [
    'add --install, or run `aleo-devnet engine install snarkos` (once; 40 minutes on two cores)',
    'or name your own binary with --snarkos PATH',
  ]);
}

export function assertChosen({ snarkos, snarkosVersion }: BinaryChoice, version: string): void {
  if (!snarkos || !snarkosVersion || snarkosVersion === version) return;
  throw new DevnetError('ENGINE_UNUSABLE', `${shownPath(snarkos)} is snarkOS ${version}, not ${snarkosVersion}`, [
    'leave out --snarkos-version; or delete that file, and --install builds the wanted version there',
  ]);
}
