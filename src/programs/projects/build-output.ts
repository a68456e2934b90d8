import { basename, dirname, join } from 'node:path';
import { filesBelow, isFile, shownPath, statOf } from '../../support/files.js';
import { readUserText } from '../../support/user-text.js';
import { nameOf, parseProgram, type Program } from '../bytecode/program.js';

/** Comments may take a file past the largest program. */
const MAX_FILE_BYTES = 8_000_000;
/** A checkout or a copy writes sources and builds at nearly the same time, in any order. */
const SAME_MOMENT_MS = 1000;

export function readProgramFile(path: string): Program {
  return parseProgram(readUserText(path, MAX_FILE_BYTES), shownPath(path));
}

/** Where a build in `folder` puts a program that it imports: Leo 4.1 and later, Leo 2 to 4.0, and older guides. */
export function importFiles(folder: string, id: string): string[] {
  return [join(folder, 'build', nameOf(id), id), join(folder, 'build', 'imports', id), join(folder, 'imports', id)];
}

/** Where a package's own build puts its program. */
export function ownFiles(folder: string, id: string): string[] {
  return [join(folder, 'build', nameOf(id), id), join(folder, 'build', 'main.aleo'), join(folder, 'main.aleo')];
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

/** The most recently written of the files that exist. */
export function newestOf(files: string[]): string | undefined {
  return files.filter(isFile).sort((one, other) => changedAt(other) - changedAt(one))[0];
}

/**
 * A dependency's bytecode. Its importer was compiled against the copy in the importer's build, so that one is taken,
 * unless the dependency has been built by itself since.
 */
export function currentOf(own: string[], importersCopies: string[]): string | undefined {
  const [built, copy] = [newestOf(own), newestOf(importersCopies)];
  return built && (!copy || changedAt(built) > changedAt(copy) + SAME_MOMENT_MS) ? built : copy;
}

export function isStale(bytecode: string, packageFolders: string[]): boolean {
  const sources = packageFolders.flatMap((folder) =>
    filesBelow(join(folder, 'src')).map((file) => join(folder, 'src', file)),
  );
  return sources.some((source) => source.endsWith('.leo') && changedAt(source) > changedAt(bytecode) + SAME_MOMENT_MS);
}
