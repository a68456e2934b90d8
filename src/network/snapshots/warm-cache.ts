import { utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { ChainClient } from '../../chain/client.js';
import { identityOf, type ChainIdentity } from '../../config/topology.js';
import { nodesOf } from '../../engines/engines.js';
import { hasCode, messageOf } from '../../errors.js';
import type { Emit, ProgramReport } from '../../events.js';
import { toProgramId, type Program } from '../../programs/bytecode/program.js';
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

/** Chains that earlier networks of one kind left, by their programs, so that the next need not begin at genesis. */
export class WarmCache {
  /** Transfers of ours, which a chain may hold and still be cached. */
  readonly topUps: string[] = [];
  private readonly folder: string;

  constructor(
    cacheDir: string,
    private readonly limitBytes: number,
    private readonly kind: { buildId: string; manifest: Manifest; skip: string[] },
    private readonly emit: Emit,
  ) {
    this.folder = join(cacheDir, 'chains');
  }

  /** Stages a cached chain, and gives the programs on it. A damaged one is dropped. */
  async stage(programs: Program[], staged: string): Promise<ProgramReport[] | undefined> {
    const file = this.fileOf(programs);
    if (!isFile(file)) return undefined;
    try {
      const header = await readSnapshotHeader(file);
      await stageSnapshot(file, header, nodesOf(this.kind.manifest), staged);
      await utimes(file, new Date(), new Date()).catch(() => undefined);
      return (header.programs ?? []) as ProgramReport[];
    } catch (error) {
      if (!hasCode(error, 'SNAPSHOT_DAMAGED')) throw error;
      this.emit({ type: 'warning', message: 'A cached chain was damaged, and is made again' });
      await this.drop(programs);
      return undefined;
    }
  }

  /** Keeps a running chain, unless it holds other transactions than ours: outside tools can send theirs at any time. */
  async keep(programs: Program[], reports: ProgramReport[], supervisor: SupervisorClient): Promise<void> {
    const copy = supervisor.folder.newScratchPath();
    try {
      const { height } = await supervisor.call('copyLedger', { to: copy });
      const { nodes, endpoint, network } = await supervisor.call('status', null);
      const source = nodes.find((node) => (node.height ?? -1) >= height)?.endpoint ?? endpoint;
      const blocks = await ChainClient.forNode(source, network).blocks(1, height);
      const ours = new Set([...reports.map((report) => report.transactionId), ...this.topUps]);
      if (blocks.some((block) => block.transactions.some(({ transaction }) => !ours.has(transaction.id)))) return;
      await writeSnapshot(this.fileOf(programs), copy, { ...factsOf(this.kind.manifest, height), programs: reports });
      await this.trim();
    } catch (error) {
      if (hasCode(error, 'SUPERVISOR_LOST')) throw error;
      this.emit({ type: 'warning', message: `The chain could not be cached for a warm start: ${messageOf(error)}` });
    } finally {
      await remove(copy);
    }
  }

  async drop(programs: Program[]): Promise<void> {
    await remove(this.fileOf(programs));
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

  private fileOf(programs: Program[]): string {
    const { buildId, manifest, skip } = this.kind;
    const texts = programs.map(({ id, text }) => (skip.map(toProgramId).includes(id) ? `skipped ${id}` : text));
    return join(this.folder, warmKey(buildId, manifest, texts) + SNAPSHOT_SUFFIX);
  }
}
