import type { Program } from '../aleo/bytecode/program.js';
import { hasCode } from '../errors.js';
import { isFile, shownPath } from '../support/files.js';
import { differenceWarning, differingCopies, filesNear, readProgramFile } from './build-output.js';
import { incompatibilityOf } from './import-compatibility.js';

/** A program, and the file that it was read from. */
export interface Copy {
  program: Program;
  file: string;
}

/** Those of the files that hold a readable program with this id. */
function copiesIn(files: string[], id: string): Copy[] {
  return files.filter(isFile).flatMap((file) => {
    try {
      const program = readProgramFile(file);
      return program.id === id ? [{ program, file }] : [];
    } catch (error) {
      if (hasCode(error, 'INVALID_PROGRAM')) return [];
      throw error;
    }
  });
}

function firstIncompatibility(importers: Copy[], { program }: Copy): string | undefined {
  for (const importer of importers) {
    const [builtAgainst] = copiesIn(filesNear(importer.file, program.id), program.id);
    const problem = incompatibilityOf(importer.program, program, builtAgainst?.program);
    if (problem) return `${importer.program.id} ${problem}`;
  }
  return undefined;
}

/**
 * Chooses among a program's differing copies the first that works with all its importers, trying its `own` first. If no
 * copy that `mayReplace` it works either, its own stays, and the plan then names the line that fails.
 */
export async function chooseCopy(
  own: Copy,
  files: string[],
  importers: Copy[],
  mayReplace: (file: string) => Promise<boolean>,
): Promise<{ chosen: Copy; warnings: string[] }> {
  const others = differingCopies(own.program, files);
  if (others.length === 0) return { chosen: own, warnings: [] };
  const problem = firstIncompatibility(importers, own);
  const warningsFor = (used: Copy, why: string): string[] =>
    differingCopies(used.program, [own.file, ...files]).map((file) => differenceWarning(file, used.program, why));
  if (!problem) {
    const why = importers.length > 0 ? " because its importers fit it, and a dependency's own build comes first" : '';
    return { chosen: own, warnings: warningsFor(own, why) };
  }
  for (const copy of copiesIn(others, own.program.id)) {
    if (firstIncompatibility(importers, copy) || !(await mayReplace(copy.file))) continue;
    return { chosen: copy, warnings: warningsFor(copy, ` because ${problem} in ${shownPath(own.file)}`) };
  }
  return { chosen: own, warnings: warningsFor(own, ` although ${problem} there`) };
}
