import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { isFile, remove } from '../support/files.js';
import type { GenesisKind } from '../config/options.js';

/** A ledger opens only with its genesis block. One that is not the engine's own is kept in it, and so in each copy. */
export const GENESIS_FILE = 'genesis.block';

/** These notes lie in the ledger's folder too, so that each copy of a chain has those that belong to it. */
export const FORK_FILE = 'fork.json';
export const CLOCK_FILE = 'clock.json';

export function ledgerIn(chainDir: string): string {
  return join(chainDir, 'ledger');
}

export function genesisFileIn(chainDir: string): string {
  return join(ledgerIn(chainDir), GENESIS_FILE);
}

export function genesisOf(chainDir: string): GenesisKind {
  return isFile(genesisFileIn(chainDir)) ? 'small' : 'stock';
}

/**
 * A node that stops caches its block tree in a 21 MB file, which takes minutes to read back. With a folder in the
 * file's place it logs one error at exit, and rebuilds the tree from its blocks in a second.
 */
export async function prepareLedger(chainDir: string): Promise<void> {
  const blockTree = join(ledgerIn(chainDir), 'block_tree');
  if (isFile(blockTree)) await remove(blockTree);
  await mkdir(blockTree, { recursive: true });
}

/** Tells the files that hold chain data from RocksDB's log and lock, and from the block tree's cache. */
export function isLedgerData(name: string): boolean {
  return !/^(LOG|LOCK$|block_tree)/.test(name);
}
