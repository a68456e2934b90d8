import { cp, mkdtemp, readFile, symlink } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { digestOf, isFile, isFolder, remove, writeAtomically } from '../../support/files.js';
import { withLock } from '../../support/lock.js';
import { nameOf } from '../bytecode/program.js';
import { importFiles, readProgramFile } from './build-output.js';
import { isPinned, lockFileOf, readPins } from './lock-file.js';

/** Undefined for a user who has no home. */
export function usersLeoHome(): string | undefined {
  try {
    return join(homedir(), '.aleo');
  } catch {
    return undefined;
  }
}

/** Holds a program's editions, each in a folder of its own. */
export function registryFolder(leoHome: string, network: string, id: string): string {
  return join(leoHome, 'registry', network, nameOf(id));
}

/** A devnet numbers editions afresh, so Leo can find a pinned one only in its registry. */
async function furnish(home: string, folder: string, lockFile: string): Promise<void> {
  const own = usersLeoHome();
  if (own && isFolder(join(own, 'registry')))
    await cp(join(own, 'registry'), join(home, 'registry'), { recursive: true, dereference: true });
  if (own && isFolder(join(own, 'git'))) await symlink(join(own, 'git'), join(home, 'git'));
  for (const pin of readPins(lockFile)) {
    const copies = [dirname(lockFile), folder].flatMap((each) => importFiles(each, pin.id)).filter(isFile);
    const pinned = copies.map(readProgramFile).find((program) => isPinned(program, pin));
    const file = join(registryFolder(home, pin.network, pin.id), String(pin.edition), pin.id);
    if (pinned) await writeAtomically(file, pinned.text);
  }
}

async function restore(path: string, content: Buffer | undefined): Promise<void> {
  if (!content) return remove(path);
  if (!isFile(path) || !content.equals(await readFile(path))) await writeAtomically(path, content);
}

/**
 * Leo notes what it fetches in its registry and in the lock file, by network and not by endpoint, so a devnet's program
 * would later pass for the public one. It gets a copy of the registry, and the lock file is put back.
 */
export function withScratchHome<T>(
  folder: string,
  signal: AbortSignal | undefined,
  work: (home: string) => Promise<T>,
): Promise<T> {
  const lockFile = lockFileOf(folder);
  const turn = join(tmpdir(), `aleo-devnet-build-${digestOf(lockFile)}`);
  return withLock(turn, { timeoutMs: Infinity, signal }, async () => {
    const before = isFile(lockFile) ? await readFile(lockFile) : undefined;
    const home = await mkdtemp(join(tmpdir(), 'aleo-devnet-leo-'));
    try {
      await furnish(home, folder, lockFile);
      return await work(home);
    } finally {
      await restore(lockFile, before);
      await remove(home);
    }
  });
}
