import { access, constants, mkdir, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { CREDITS } from '../aleo/bytecode/program.js';
import { policyOf } from '../aleo/upgrade/policy.js';
import type { Block } from '../chain/blocks.js';
import { ChainClient } from '../chain/client.js';
import { developmentAccounts } from '../config/accounts.js';
import { versionAt } from '../config/heights.js';
import { identityOf, type ChainIdentity } from '../config/topology.js';
import type { SupervisorClient } from '../connection/client.js';
import type { Selected } from '../deploy/selection.js';
import { ENGINE_BY_KIND, nodesOf } from '../engines/engines.js';
import { FORK_FILE, ledgerIn } from '../engines/ledger.js';
import { hasCode, messageOf } from '../errors.js';
import type { Emit, ProgramReport } from '../events.js';
import { NoteReader } from '../gateway/fork-note.js';
import type { Manifest } from '../storage/manifest.js';
import { readSetEntries } from '../storage/set-entries.js';
import { readSnapshotHeader, stageSnapshot, writeSnapshot } from '../storage/snapshot-archive.js';
import { throwIfAborted } from '../support/async.js';
import { digestOf, isFile, namesIn, remove, statOf } from '../support/files.js';
import { withLock } from '../support/lock.js';
import { factsOf, SNAPSHOT_SUFFIX } from './store.js';

/** Raise it when a release makes other chains from the same input. */
const RECIPE_VERSION = 2;

/** A start that has waited this long for another's chain makes its own. */
const WAIT_FOR_OTHER_SECONDS = 180;

/** The key covers all that shapes a chain. `programs` is each one's text as it is sent, in order. */
export function warmKey(buildId: string, chain: ChainIdentity, programs: string[]): string {
  return digestOf([RECIPE_VERSION, buildId, identityOf(chain), programs]);
}

async function canWriteIn(folder: string): Promise<boolean> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** A constructor, or another tool, may have asked for the origin's state during the start. */
function holdsFetchedValues(chainDir: string): boolean {
  const own = new Set(developmentAccounts().map(({ address }) => `${CREDITS}/account[${address}]`));
  return [...(new NoteReader().read(chainDir)?.seen ?? [])].some((slot) => !own.has(slot));
}

/** Keeps the chains of earlier networks of one kind, by their programs, so that the next need not begin at genesis. */
export class WarmCache {
  /** These transfers are ours, so a chain may hold them and still be cached. */
  readonly topUps: string[] = [];
  private readonly folder: string;

  constructor(
    private readonly cacheDir: string,
    private readonly limitBytes: number,
    private readonly kind: { buildId: string; manifest: Manifest; readyHeight: number },
    private readonly emit: Emit,
  ) {
    this.folder = join(cacheDir, 'chains');
  }

  has(selected: Selected): boolean {
    return isFile(this.fileOf(selected));
  }

  /**
   * Runs a start. Of several that would make one chain at the same time, only the first does, and the others wait for
   * it. They then all go on together, also if it has failed or could not cache its chain.
   */
  async afterOtherMakers<T>(
    selected: Selected,
    start: () => Promise<T>,
    { signal, timeout = Infinity }: { signal?: AbortSignal; timeout?: number },
  ): Promise<T> {
    const locks = join(this.cacheDir, 'locks');
    if (this.limitBytes === 0 || this.has(selected) || !(await canWriteIn(locks))) return start();
    let hasWaited = false;
    let started: Promise<T> | undefined;
    const onWait = (): void => {
      hasWaited = true;
      this.emit({ type: 'phase', title: 'Waiting for another start, which makes the same chain' });
    };
    const lock = join(locks, this.keyOf(selected));
    const timeoutMs = Math.min(timeout, WAIT_FOR_OTHER_SECONDS) * 1000;
    const makeFirst = async (): Promise<unknown> => (hasWaited ? undefined : (started = start()));
    // The lock only saves work, so no trouble with it stops a start.
    await withLock(lock, { timeoutMs, signal, onWait }, makeFirst).catch(() => undefined);
    if (!started) throwIfAborted(signal);
    return started ?? start();
  }

  /** Unpacks a cached chain into `staged`, and gives the programs on it and its height. A damaged one is dropped. */
  async stage(selected: Selected, staged: string): Promise<{ reports: ProgramReport[]; height: number } | undefined> {
    const file = this.fileOf(selected);
    if (!isFile(file)) return undefined;
    try {
      const header = await readSnapshotHeader(file);
      await stageSnapshot(file, header, nodesOf(this.kind.manifest), staged);
      await utimes(file, new Date(), new Date()).catch(() => undefined);
      return { reports: (header.programs ?? []) as ProgramReport[], height: header.height ?? 0 };
    } catch (error) {
      if (!hasCode(error, 'SNAPSHOT_DAMAGED')) throw error;
      this.emit({ type: 'warning', message: 'A cached chain was damaged, and is made again' });
      await this.drop(selected);
      return undefined;
    }
  }

  /** Keeps a running chain, if it is the one that any cold start of its kind makes. */
  async keep(selected: Selected, reports: ProgramReport[], supervisor: SupervisorClient): Promise<void> {
    const copy = supervisor.folder.newScratchPath();
    try {
      const { height } = await supervisor.copyLedger({ to: copy });
      const { nodes, endpoint, network } = await supervisor.status();
      const source = nodes.find((node) => (node.height ?? -1) >= height)?.endpoint ?? endpoint;
      const blocks = await ChainClient.forNode(source, network).blocks(1, height);
      if (!this.isReproducible(blocks, reports)) return;
      if (holdsFetchedValues(copy) || readSetEntries(copy).size > 0) return;
      // Forks of any origin share a cached chain, so each start writes its own note.
      await remove(join(ledgerIn(copy), FORK_FILE));
      const facts = { ...factsOf(this.kind.manifest, height), remembered: undefined, programs: reports };
      await writeSnapshot(this.fileOf(selected), copy, facts);
      await this.trim();
    } catch (error) {
      if (hasCode(error, 'SUPERVISOR_LOST')) throw error;
      this.emit({ type: 'warning', message: `The chain could not be cached for a warm start: ${messageOf(error)}` });
    } finally {
      await remove(copy);
    }
  }

  async drop(selected: Selected): Promise<void> {
    await remove(this.fileOf(selected));
  }

  /** Other tools can send, advance or revert at any time, and slow validators may have reached a later version. */
  private isReproducible(blocks: Block[], reports: ProgramReport[]): boolean {
    const { manifest, readyHeight } = this.kind;
    const ours = [...reports.flatMap((report) => report.transactionId ?? []), ...this.topUps];
    const held = blocks.flatMap((block) => block.transactions.map(({ transaction }) => transaction.id));
    if (String(held.toSorted()) !== String(ours.toSorted())) return false;
    if (ENGINE_BY_KIND[manifest.engine].mines)
      return blocks.slice(readyHeight).every((block) => block.transactions.length > 0);
    return versionAt(manifest.consensusHeights, blocks.length) === versionAt(manifest.consensusHeights, readyHeight);
  }

  /** Removes the least recently used chains, until the rest fit the limit. */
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

  private fileOf(selected: Selected): string {
    return join(this.folder, this.keyOf(selected) + SNAPSHOT_SUFFIX);
  }

  /** A skipped program is not on the chain, but the start's report has its id and its policy. */
  private keyOf({ programs, skipped }: Selected): string {
    const { buildId, manifest } = this.kind;
    const texts = programs.map((each) =>
      skipped.has(each.id) ? `skipped ${each.id} ${policyOf(each).kind}` : each.text,
    );
    return warmKey(buildId, manifest, manifest.fork ? ['fork', ...texts] : texts);
  }
}
