import { join } from 'node:path';
import { readDisposableJson, remove, writeJson } from '../support/files.js';
import type { NetworkFolder } from './folder.js';

/** This note lies in a new chain's folder until its programs without a constructor can run. */
interface Unfinished {
  format: 1;
  programs: string[];
  /** False until the programs have landed and the chain is ready. A chain left so may pass V9 without them. */
  hasOpened: boolean;
}

const FILE = 'unfinished.json';

export function noteUnfinished(chainDir: string, programs: string[], hasOpened: boolean): Promise<void> {
  return writeJson(join(chainDir, FILE), { format: 1, programs, hasOpened } satisfies Unfinished);
}

export function readUnfinished(folder: NetworkFolder): Unfinished | undefined {
  return readDisposableJson<Unfinished>(join(folder.chain, FILE));
}

export function noteFinished(folder: NetworkFolder): Promise<void> {
  return remove(join(folder.chain, FILE));
}
