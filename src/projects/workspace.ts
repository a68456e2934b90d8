import { realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import * as z from 'zod';
import { isFile, isInside, shownPath } from '../support/files.js';
import { MANIFEST, projectError, readJsonFile, readPackage, type LeoPackage } from './manifest.js';

export const WORKSPACE = 'workspace.json';

export interface Workspace {
  root: string;
  members: LeoPackage[];
}

function foldersOf(entry: string, path: string, warn: (message: string) => void): string[] {
  const root = dirname(path);
  if (!isInside(root, resolve(root, entry)))
    throw projectError(path, `the member "${entry}" lies outside the workspace`, 'move it in, or depend on it by path');
  if (isFile(join(root, entry, MANIFEST))) return [resolve(root, entry)];
  if (!isDynamicPattern(entry))
    throw projectError(path, `the member "${entry}" has no ${MANIFEST}`, 'correct or remove that entry');
  const ignore = ['**/node_modules/**', '**/build/**'];
  const manifests = globSync(`${entry.replace(/\/$/, '')}/${MANIFEST}`, { cwd: root, absolute: true, ignore });
  if (manifests.length === 0) warn(`${shownPath(path)}: "${entry}" matches no package`);
  return manifests.sort().map((manifest) => dirname(manifest));
}

export function readWorkspace(path: string, warn: (message: string) => void): Workspace {
  const entries = readJsonFile(path, z.object({ members: z.array(z.string()) })).members;
  const folders = new Set(entries.flatMap((entry) => foldersOf(entry.replaceAll('\\', '/'), path, warn)));
  const members = [...folders].map(readPackage);

  for (const member of members) {
    const first = members.find(({ id }) => id === member.id) ?? member;
    if (first === member) continue;
    const problem = `${shownPath(first.folder)} and ${shownPath(member.folder)} are both ${member.id}`;
    throw projectError(path, problem, 'rename one');
  }
  return { root: realpathSync(dirname(path)), members };
}
