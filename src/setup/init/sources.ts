import { basename, dirname, join, relative } from 'node:path';
import { globSync } from 'tinyglobby';
import { DevnetError } from '../../errors.js';
import { MANIFEST } from '../../projects/manifest.js';
import { projectsBelow } from '../../projects/roots.js';
import { WORKSPACE } from '../../projects/workspace.js';
import { findFileUpward, isFile, isInside, namesIn, shownPath } from '../../support/files.js';
import { quoteForShell } from '../../support/words.js';

const SHOWN_FILES = 3;

/** Lists the files that match a pattern, but for hidden ones and those of installed packages. */
export function ownFilesIn(cwd: string, pattern: string): string[] {
  const ignore = ['**/{node_modules,target}/**'];
  return globSync(pattern, { cwd, ignore, deep: 12, followSymbolicLinks: false }).sort();
}

function outermost(folders: string[]): string[] {
  return [...new Set(folders)].filter((folder) => !folders.some((outer) => folder.startsWith(`${outer}/`)));
}

function noProjectError(folder: string, sources: string[]): DevnetError {
  const more = sources.length > SHOWN_FILES ? ` and ${sources.length - SHOWN_FILES} more` : '';
  const found = sources.slice(0, SHOWN_FILES).map((file) => shownPath(join(folder, file)));
  const around = findFileUpward(folder, MANIFEST);
  const holder = dirname(join(folder, sources[0] ?? ''));
  const project = basename(holder) === 'src' ? dirname(holder) : holder;
  return new DevnetError(
    'INVALID_PROJECT',
    `Found ${found.join(', ')}${more}, but no ${MANIFEST} in ${shownPath(folder) === '.' ? 'this folder' : shownPath(folder)} or below it. Nothing was written`,
    [
      around
        ? `run \`aleo-devnet init ${quoteForShell(shownPath(dirname(around)))}\`, since the project is there`
        : `give each program a ${MANIFEST} and a src/main.leo, as \`leo new NAME\` does, such as ${shownPath(join(project, MANIFEST))}; then run init again`,
      'or, for the sample, name a new folder: `aleo-devnet init sample`',
    ],
  );
}

/** Finds what to deploy: the folder itself, its packages, or its folders of bytecode. Empty if it has no source. */
export function projectsIn(folder: string): string[] {
  const isRoot = (name: string): boolean =>
    (name === MANIFEST || name === WORKSPACE || name.endsWith('.aleo')) && isFile(join(folder, name));
  if (namesIn(folder).some(isRoot)) return ['.'];
  const projects = projectsBelow(folder);
  if (projects.length > 0) return projects;

  const sources = ownFilesIn(folder, '**/*.{leo,aleo}');
  const deepProjects = sources.flatMap((file) => {
    const manifest = findFileUpward(dirname(join(folder, file)), MANIFEST);
    return manifest && isInside(folder, manifest) ? [relative(folder, dirname(manifest))] : [];
  });
  if (deepProjects.length > 0) return outermost(deepProjects);
  const leoSources = sources.filter((file) => file.endsWith('.leo'));
  if (leoSources.length > 0) throw noProjectError(folder, leoSources);
  return outermost(sources.map(dirname));
}
