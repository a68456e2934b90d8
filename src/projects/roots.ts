import { basename, dirname, join, resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import type { Surroundings } from '../config/surroundings.js';
import { DevnetError } from '../errors.js';
import { findFileUpward, isFile, isFolder, isInside, namesIn, shownPath } from '../support/files.js';
import { MANIFEST, projectError, type LeoPackage } from './manifest.js';
import type { Packages } from './packages.js';
import { WORKSPACE } from './workspace.js';

/** A program that the user has named: its package, or its `.aleo` file. */
export type Root = LeoPackage | string;

/** The outermost Leo packages in a repository, such as `contracts/token`. */
export function projectsBelow(cwd: string): string[] {
  const ignore = ['**/{node_modules,target,dist,build}/**'];
  const folders = globSync(`**/${MANIFEST}`, { cwd, ignore, deep: 5 }).map(dirname).sort();
  return folders.filter((folder) => !folders.some((outer) => folder.startsWith(`${outer}/`)));
}

export function rootsAt(path: string, packages: Packages): Root[] {
  if (isFile(path) && ![MANIFEST, WORKSPACE].includes(basename(path))) return [path];
  const folder = isFile(path) ? dirname(path) : path;
  if (!isFolder(folder))
    throw new DevnetError('FILE_UNREADABLE', `${shownPath(path)} does not exist`, ['check the path']);
  const isProgram = (each: LeoPackage): boolean => !each.isLibrary;
  if (isFile(join(folder, WORKSPACE))) return packages.workspaceAt(join(folder, WORKSPACE)).members.filter(isProgram);
  if (isFile(join(folder, MANIFEST))) return [packages.at(folder)].filter(isProgram);

  const files = namesIn(folder)
    .map((name) => join(folder, name))
    .filter((file) => file.endsWith('.aleo') && isFile(file));
  if (files.length > 0) return files;
  const projects = projectsBelow(folder);
  if (projects.length > 0) return projects.flatMap((each) => rootsAt(join(folder, each), packages));
  const problem = `it holds no ${MANIFEST}, ${WORKSPACE} or .aleo file`;
  throw projectError(folder, problem, 'name a Leo project, a workspace or a .aleo file');
}

/** Without paths, this gives the `deploy` list of a `devnet.yaml` inside the enclosing project, or else that project. */
export function pathsToDeploy({ cwd, file }: Surroundings, paths: string[]): string[] {
  if (paths.some((path) => typeof path !== 'string'))
    throw new DevnetError('USAGE', 'A path must be a string', [
      'give the paths first, or [] for the project here, and then the options',
    ]);
  if (paths.length > 0) return paths.map((path) => resolve(cwd, path));
  const manifest = findFileUpward(cwd, WORKSPACE, MANIFEST);
  const project = manifest ? dirname(manifest) : cwd;
  const listed =
    file && isInside(project, file.folder)
      ? file.settings.deploy?.map((path) => resolve(file.folder, path))
      : undefined;
  return listed?.length ? listed : [project];
}
