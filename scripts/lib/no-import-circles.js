// A lint rule of our own, since the published ones pass over imports of types, which tangle files just as much.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import typescript from 'typescript';

function importsOf(file, text) {
  return typescript
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({ pos, target: resolve(dirname(file), fileName.replace(/\.js$/, '.ts')) }));
}

const targetsByFile = new Map();

/** The files along a chain of imports from one file to another, if there is one. */
function wayBetween(from, to, seen = new Set()) {
  if (from === to) return [to];
  if (seen.has(from) || !existsSync(from)) return undefined;
  seen.add(from);
  if (!targetsByFile.has(from)) targetsByFile.set(from, importsOf(from, readFileSync(from, 'utf8')));
  for (const { target } of targetsByFile.get(from)) {
    const rest = wayBetween(target, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

export const noImportCircles = {
  create: ({ filename, sourceCode, cwd, report }) => ({
    Program() {
      for (const { pos, target } of importsOf(filename, sourceCode.text)) {
        const way = wayBetween(target, filename)?.map((file) => relative(cwd, file));
        if (way) report({ loc: sourceCode.getLocFromIndex(pos), message: `A circle of imports: ${way.join(' → ')}` });
      }
    },
  }),
};
