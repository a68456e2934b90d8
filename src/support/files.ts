import { createHash } from 'node:crypto';
import { createReadStream, existsSync, readdirSync, readFileSync, statSync, type Stats } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { systemCode } from '../errors.js';

/** Resolves a path inside this package, such as `templates/genesis`. */
export function packagePath(...parts: string[]): string {
  return join(fileURLToPath(new URL('../..', import.meta.url)), ...parts);
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? '')) return undefined;
    throw error;
  }
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

/** Lists the names in a folder, sorted. A folder that does not exist has none. */
export function namesIn(folder: string): string[] {
  return isFolder(folder) ? readdirSync(folder).sort() : [];
}

/** Reads and trims the first file whose path has this prefix. */
export function readByPrefix(pathStart: string): string | undefined {
  const name = namesIn(dirname(pathStart)).find((each) => each.startsWith(basename(pathStart)));
  return name && readFileSync(join(dirname(pathStart), name), 'utf8').trim();
}

/** Lists every file below a folder, as paths relative to it. */
export function filesBelow(folder: string): string[] {
  if (!isFolder(folder)) return [];
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
    .sort();
}

/** Lists a folder and its parents, nearest first. */
export function upwardFrom(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...upwardFrom(parent)];
}

export function findFileUpward(folder: string, ...names: string[]): string | undefined {
  return upwardFrom(folder)
    .flatMap((each) => names.map((name) => join(each, name)))
    .find(isFile);
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith('../') && !isAbsolute(way);
}

/** Shortens a path for a message, if it is inside the working folder. */
export function shownPath(path: string): string {
  const cwd = process.cwd();
  return cwd !== '/' && isInside(cwd, path) ? relative(cwd, path) || '.' : path;
}

export async function remove(path: string): Promise<void> {
  await rm(path, { recursive: true, force: true, maxRetries: 3 });
}

export async function writeAtomically(path: string, content: string | Buffer, mode?: number): Promise<void> {
  const { default: write } = await import('write-file-atomic');
  await mkdir(dirname(path), { recursive: true });
  await write(path, content, { mode });
}

export async function writeJson(path: string, value: unknown): Promise<void> {
  await writeAtomically(path, `${JSON.stringify(value, null, 2)}\n`);
}

/** Reads a file of ours that can be made again, so a damaged one counts as a missing one. */
export function readDisposableJson<T>(path: string): T | undefined {
  try {
    return existsSync(path) ? (JSON.parse(readFileSync(path, 'utf8')) as T) : undefined;
  } catch {
    return undefined;
  }
}

export function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);
}

export async function sha256OfFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(path), hash);
  return hash.digest('hex');
}
