import { utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { ChainClient } from '../../chain/client.js';
import { identityOf, nodesOf, type ChainIdentity } from '../../config/topology.js';
import { hasCode } from '../../errors.js';
import type { Emit, ProgramReport } from '../../events.js';
import { digestOf, isFile, namesIn, remove, statOf } from '../../support/files.js';
import type { Manifest } from '../manifest.js';
import type { SupervisorClient } from '../supervisor/client.js';
import { readSnapshotHeader, stageSnapshot, writeSnapshot } from './archive.js';
import { factsOf, SNAPSHOT_SUFFIX } from './store.js';

/** Raise it when a release makes other chains from the same input. */
const RECIPE_VERSION = 1;

/** All that shapes a chain. `programs` is each one's text as it is sent, in order. */
export function warmKey(buildId: string, chain: ChainIdentity, programs: string[]): string {
  return digestOf([RECIPE_VERSION, buildId, identityOf(chain), programs]);
}

/** Chains that earlier networks left, so that a fresh one of the same kind need not be made from genesis. */
export class WarmCache {
  private readonly folder: string;

  constructor(
    cacheDir: string,
    private readonly limitBytes: number,
    private readonly emit: Emit,
  ) {
    this.folder = join(cacheDir, 'chains');
  }

  /** Stages a cached chain, and gives the programs on it. A damaged one is dropped. */
  async stage(key: string, manifest: Manifest, staged: string): Promise<ProgramReport[] | undefined> {
    const file = this.fileOf(key);
    if (!isFile(file)) return undefined;
    try {
      const header = await readSnapshotHeader(file);
      await stageSnapshot(file, header, nodesOf(manifest), staged);
      await utimes(file, new Date(), new Date()).catch(() => undefined);
      return (header.programs ?? []) as ProgramReport[];
    } catch (error) {
      if (!hasCode(error, 'SNAPSHOT_DAMAGED')) throw error;
      this.emit({ type: 'warning', message: 'A cached chain was damaged, and is made again' });
      await this.drop(key);
      return undefined;
    }
  }

  /** Keeps a running chain, unless it holds other transactions than ours: outside tools can send theirs at any time. */
  async keep(
    key: string,
    supervisor: SupervisorClient,
    manifest: Manifest,
    programs: ProgramReport[],
    topUps: string[],
  ): Promise<void> {
    const copy = supervisor.folder.newScratchPath();
    try {
      const { height } = await supervisor.call('copyLedger', { to: copy });
      const { nodes, endpoint, network } = await supervisor.call('status', null);
      const source = nodes.find((node) => (node.height ?? -1) >= height)?.endpoint ?? endpoint;
      const blocks = await ChainClient.forNode(source, network).blocks(1, height);
      const ours = new Set([...programs.map((program) => program.transactionId), ...topUps]);
      if (blocks.some((block) => block.transactions.some(({ transaction }) => !ours.has(transaction.id)))) return;
      await writeSnapshot(this.fileOf(key), copy, { ...factsOf(manifest, height), programs });
      await this.trim();
    } finally {
      await remove(copy);
    }
  }

  async drop(key: string): Promise<void> {
    await remove(this.fileOf(key));
  }

  /** Removes the least recently used. */
  private async trim(): Promise<void> {
    const files = namesIn(this.folder).map((name) => ({
      path: join(this.folder, name),
      stats: statOf(join(this.folder, name)),
    }));
    let bytes = 0;
    for (const { path, stats } of files.sort((one, other) => (other.stats?.mtimeMs ?? 0) - (one.stats?.mtimeMs ?? 0))) {
      bytes += stats?.size ?? 0;
      if (bytes > this.limitBytes) await remove(path);
    }
  }

  private fileOf(key: string): string {
    return join(this.folder, key + SNAPSHOT_SUFFIX);
  }
}
