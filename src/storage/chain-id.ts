import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chainReplaced } from '../chain/client.js';
import type { NetworkFolder } from './folder.js';

// A running network's chain has an id, which changes at each revert and restore. It stands in a file, so that a call
// can read it in the very instant in which it is made: an answer from the supervisor might come after a revert.

const fileOf = (folder: NetworkFolder): string => join(folder.scratch, 'chain-id');

/** Gives undefined while the network does not run. */
export function readChainId(folder: NetworkFolder): string | undefined {
  try {
    return readFileSync(fileOf(folder), 'utf8');
  } catch {
    return undefined;
  }
}

/** Throws if a revert or a restore has come since `id` was read. A network that has stopped passes. */
export function assertChainId(folder: NetworkFolder, id: string | undefined): void {
  if ((readChainId(folder) ?? id) !== id) throw chainReplaced();
}

export function writeChainId(folder: NetworkFolder, id: string): void {
  const next = `${fileOf(folder)}.next`;
  mkdirSync(folder.scratch, { recursive: true });
  writeFileSync(next, id);
  renameSync(next, fileOf(folder));
}
