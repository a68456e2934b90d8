import { createHash } from 'node:crypto';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { printProgram, toProgramId, type Program } from '../aleo/bytecode/program.js';
import { findFileUpward, isFile, shownPath } from '../support/files.js';
import { readUserText } from '../support/user-text.js';
import { readJsonFile } from './manifest.js';
import { WORKSPACE } from './workspace.js';

export const LOCK_FILE = 'leo.lock';

const checksum = z.union([
  z.string().regex(/^[\da-f]{64}$/i, 'expected 64 hexadecimal digits'),
  z.array(z.int().min(0).max(255)).length(32),
]);
const lockSchema = z.object({
  network: z
    .array(z.object({ name: z.string(), network: z.string(), edition: z.int().min(0).max(65535), checksum }))
    .default([]),
});

/** A pin names the exact program that a project was built against. */
export interface Pin {
  id: string;
  network: string;
  edition: number;
  /** SHA3-256 of its text as the chain lays it out, in hex. */
  checksum: string;
  /** The lock file, as messages show it. */
  origin: string;
}

/** Leo keeps one lock file for a workspace. */
export function lockFileOf(packageFolder: string): string {
  const workspace = findFileUpward(packageFolder, WORKSPACE);
  return join(workspace ? dirname(workspace) : packageFolder, LOCK_FILE);
}

/** Gives undefined if the file is missing, or is the unrelated TOML file that Leo 2 kept under this name. */
export function readLock(path: string): string | undefined {
  const text = isFile(path) ? readUserText(path) : '';
  return text.trimStart().startsWith('{') ? text : undefined;
}

export function readPins(path: string): Pin[] {
  if (!readLock(path)) return [];
  return readJsonFile(path, lockSchema).network.map(({ name, network, edition, checksum: given }) => ({
    id: toProgramId(name),
    network,
    edition,
    checksum: typeof given === 'string' ? given.toLowerCase() : Buffer.from(given).toString('hex'),
    origin: shownPath(path),
  }));
}

export function isPinned(program: Program, pin: Pin): boolean {
  return createHash('sha3-256').update(printProgram(program)).digest('hex') === pin.checksum;
}
