import { basename, dirname, join } from 'node:path';
import { isFile } from '../support/files.js';
import { readUserText } from '../support/user-text.js';
import { sourcesNewerByMs, SAME_MOMENT_MS } from './build-output.js';
import { hasCommitAfter, hasUncommittedSources, sourcesSinceCommitOf } from './git-history.js';
import { isInSource, isSameLeoVersion, unfetchedBy, type LeoFailure } from './leo-failure.js';
import type { LeoPackage } from './manifest.js';

/** Bytecode that Leo has failed to remake. */
interface OldBuild {
  owner: LeoPackage;
  bytecode: string;
  /** The package folders whose sources go into the bytecode. */
  folders: string[];
  /** This is false if Leo ran only to confirm the build, as when copies differ. */
  stale: boolean;
  /** Watch mode has seen a source saved. */
  wasSaved: boolean;
}

/** Leo 4.1 moved bytecode out of `build/main.aleo` and `build/imports/`. */
function isOfAnotherLeo(bytecode: string, { version }: LeoFailure): boolean {
  if (!version) return false;
  const [major, minor] = version;
  const isOldLayout = basename(bytecode) === 'main.aleo' || basename(dirname(bytecode)) === 'imports';
  const isNewLeo = major > 4 || (major === 4 && minor > 0);
  return isOldLayout === isNewLeo;
}

/** Leo 4 replaced `transition` with `fn`, so neither side reads the other's sources. */
function isInAnotherSyntax({ folder }: LeoPackage, { version }: LeoFailure): boolean {
  const main = join(folder, 'src', 'main.leo');
  if (!version || !isFile(main)) return false;
  const isOldSyntax = /^\s*(async\s+)?transition\s/m.test(readUserText(main, Infinity));
  return version[0] >= 4 ? isOldSyntax : !isOldSyntax;
}

/** Says why the old build may still be used, or gives undefined if the user's edits may have broken it. */
export async function reasonToKeep(build: OldBuild, failure: LeoFailure): Promise<string | undefined> {
  const { owner, bytecode, folders } = build;
  const inAnyFolder = async (test: (folder: string) => Promise<boolean>): Promise<boolean> =>
    (await Promise.all(folders.map(test))).includes(true);
  const history = await sourcesSinceCommitOf(bytecode, folders);
  const isUncommitted = await inAnyFolder(hasUncommittedSources);
  const isOtherLeo = isOfAnotherLeo(bytecode, failure);

  if (history === 'same' && !isUncommitted) {
    // A project's own Leo would not refuse the sources that its build was made from.
    const isBroken = isInSource(failure) && isSameLeoVersion(owner, failure) && !isOtherLeo;
    return isBroken ? undefined : 'It is committed, and its sources have not changed since';
  }
  if (history === 'changed') {
    if (isUncommitted || (await inAnyFolder((folder) => hasCommitAfter(bytecode, folder)))) return undefined;
    return isOtherLeo || unfetchedBy(failure) ? 'It lacks whatever later commits changed in its sources' : undefined;
  }
  const newerByMs = sourcesNewerByMs(bytecode, folders);
  if (newerByMs > 0 && (isUncommitted || build.wasSaved)) return undefined;
  const isUnreadable = isOtherLeo && isInAnotherSyntax(owner, failure);
  if (!build.stale && newerByMs <= SAME_MOMENT_MS)
    return isUnreadable || !isInSource(failure) ? 'Its sources are no newer than it' : undefined;
  return isUnreadable ? 'Its sources are for another Leo and newer than it, so it lacks any edit of them' : undefined;
}
