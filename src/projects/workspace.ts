import { realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import * as z from 'zod';
import { nameOf } from '../aleo/bytecode/program.js';
import { isFile, isInside, shownPath } from '../support/files.js';
import { MANIFEST, projectError, readJsonFile, readPackage, type LeoPackage } from './manifest.js';

export const WORKSPACE = 'workspace.json';

export interface Workspace {
  root: string;
  members: LeoPackage[];
  /** By folder name first, then by program name, as Leo matches a workspace dependency. */
  find(id: string): LeoPackage | undefined;
  has(folder: string): boolean;
}

function foldersOf(entry: string, path: string, warn: (message: string) => void): string[] {
  const root = dirname(path);
  if (!isInside(root, resolve(root, entry)))
    throw projectError(path, `the member "${entry}" lies outside the workspace`, 'move it in, or depend on it by path');
  if (!isDynamicPattern(entry) || isFile(join(root, entry, MANIFEST))) {
    if (!isFile(join(root, entry, MANIFEST)))
      throw projectError(path, `the member "${entry}" has no ${MANIFEST}`, 'correct or remove that entry');
    return [resolve(root, entry)];
  }
  const ignore = ['**/node_modules/**', '**/build/**'];
  const manifests = globSync(`${entry.replace(/\/$/, '')}/${MANIFEST}`, { cwd: root, absolute: true, ignore });
  if (manifests.length === 0) warn(`${shownPath(path)}: "${entry}" matches no package`);
  return manifests.sort().map((manifest) => dirname(manifest));
}

export function readWorkspace(path: string, warn: (message: string) => void): Workspace {
  const entries = readJsonFile(path, z.object({ members: z.array(z.string()) })).members;
  const folders = new Set(entries.flatMap((entry) => foldersOf(entry.replaceAll('\\', '/'), path, warn)));
  const members = [...folders].map(readPackage);

  const byId = new Map<string, LeoPackage>();
  for (const member of members) {
    const twin = byId.get(member.id);
    if (twin)
      throw projectError(
        path,
        `${shownPath(twin.folder)} and ${shownPath(member.folder)} are both ${member.id}`,
        'rename one',
      );
    byId.set(member.id, member);
  }
  const byFolderName = new Map(members.map((member) => [basename(member.folder), member]));
  const memberFolders = new Set(members.map((member) => member.folder));
  return {
    root: realpathSync(dirname(path)),
    members,
    find: (id) => byFolderName.get(nameOf(id)) ?? byId.get(id),
    has: (folder) => memberFolders.has(folder),
  };
}
