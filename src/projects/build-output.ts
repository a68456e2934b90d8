import { basename, dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { isSameInAnyOrder, nameOf, parseProgram, type Program } from '../aleo/bytecode/program.js';
import { hasCode } from '../errors.js';
import { isFile, isFolder, shownPath, statOf } from '../support/files.js';
import { readUserText } from '../support/user-text.js';

/** Comments may take a file past the largest program. */
const MAX_FILE_BYTES = 8_000_000;
/** A checkout or a copy writes sources and builds at nearly the same time, in any order. */
export const SAME_MOMENT_MS = 1000;

export function readProgramFile(path: string): Program {
  return parseProgram(readUserText(path, MAX_FILE_BYTES), shownPath(path));
}

/** Where a build in `folder` puts a program that it imports: Leo 4.1 and later, Leo 2 to 4.0, and older guides. */
export function importFiles(folder: string, id: string): string[] {
  return [join(folder, 'build', nameOf(id), id), join(folder, 'build', 'imports', id), join(folder, 'imports', id)];
}

/** Where a package's own program is, the newest layout first. Without Leo sources, `main.aleo` is the source. */
export function ownFiles(folder: string, id: string, workspaceRoot = folder): string[] {
  const built = [workspaceRoot, folder].map((each) => join(each, 'build', nameOf(id), id));
  const files = [...new Set(built), join(folder, 'build', 'main.aleo')];
  return hasSources(folder) ? [...files, join(folder, 'main.aleo')] : [join(folder, 'main.aleo'), ...files];
}

export function hasSources(folder: string): boolean {
  return isFile(join(folder, 'src', 'main.leo'));
}

/** Where the imports of a bare file are looked for. */
export function filesNear(file: string, id: string): string[] {
  const folder = dirname(file);
  const sideBySide = basename(dirname(folder)) === 'build' ? [join(dirname(folder), nameOf(id), id)] : [];
  return [join(folder, id), join(folder, 'imports', id), ...sideBySide];
}

function changedAt(path: string): number {
  return statOf(path)?.mtimeMs ?? 0;
}

/** Those of the files that exist and hold something else than this program. */
export function differingCopies(program: Program, files: string[]): string[] {
  return [...new Set(files)].filter(isFile).filter((file) => {
    try {
      const text = readUserText(file, MAX_FILE_BYTES);
      return text !== program.text && !isSameInAnyOrder(parseProgram(text, file), program);
    } catch (error) {
      if (hasCode(error, 'INVALID_PROGRAM')) return true;
      throw error;
    }
  });
}

export function differenceWarning(copy: string, used: Program, why = ''): string {
  return `${shownPath(copy)} differs from ${used.origin}, which is used${why}; run \`leo build\` to renew the copy`;
}

/** Lists a package's Leo files, and follows symbolic links. */
export function sourceFilesOf(folder: string): string[] {
  const src = join(folder, 'src');
  return isFolder(src) ? globSync('**/*.leo', { cwd: src }).map((name) => join(src, name)) : [];
}

/** The milliseconds by which the packages' newest source is newer than the bytecode. */
export function sourcesNewerByMs(bytecode: string, packageFolders: string[]): number {
  return Math.max(...packageFolders.flatMap(sourceFilesOf).map(changedAt)) - changedAt(bytecode);
}

/** Whether a file came or went among the packages' sources after the bytecode was made. It may be an editor's own. */
export function haveSourceFoldersChanged(bytecode: string, packageFolders: string[]): boolean {
  const roots = packageFolders.map((folder) => join(folder, 'src')).filter(isFolder);
  const below = roots.flatMap((cwd) => globSync('**', { cwd, onlyDirectories: true }).map((name) => join(cwd, name)));
  return [...roots, ...below].some((folder) => changedAt(folder) > changedAt(bytecode) + SAME_MOMENT_MS);
}
