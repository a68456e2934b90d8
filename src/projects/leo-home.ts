import { cp, symlink } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { nameOf } from '../aleo/bytecode/program.js';
import { isFile, isFolder, writeAtomically } from '../support/files.js';
import { importFiles, readProgramFile } from './build-output.js';
import { isPinned, lockFileOf, readPins } from './lock-file.js';

/** Gives undefined for a user who has no home folder. */
export function usersLeoHome(): string | undefined {
  try {
    return join(homedir(), '.aleo');
  } catch {
    return undefined;
  }
}

/** This folder holds a subfolder for each edition of the program. */
export function registryFolder(leoHome: string, network: string, id: string): string {
  return join(leoHome, 'registry', network, nameOf(id));
}

/**
 * Fills a scratch home for the build of a package. Leo notes what it fetches by network and not by endpoint, so in the
 * user's own registry a devnet's program would later pass for the public one.
 */
export async function prepareLeoHome(home: string, folder: string): Promise<void> {
  const lockFile = lockFileOf(folder);
  const own = usersLeoHome();
  if (own && isFolder(join(own, 'registry')))
    await cp(join(own, 'registry'), join(home, 'registry'), { recursive: true, dereference: true });
  if (own && isFolder(join(own, 'git'))) await symlink(join(own, 'git'), join(home, 'git'));
  // A devnet numbers editions afresh, so Leo can find a pinned one only in its registry.
  for (const pin of readPins(lockFile)) {
    const copies = [dirname(lockFile), folder].flatMap((each) => importFiles(each, pin.id)).filter(isFile);
    const pinned = copies.map(readProgramFile).find((program) => isPinned(program, pin));
    const file = join(registryFolder(home, pin.network, pin.id), String(pin.edition), pin.id);
    if (pinned) await writeAtomically(file, pinned.text);
  }
}
