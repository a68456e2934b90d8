import { readdirSync, realpathSync, statSync, watch, type Dirent, type FSWatcher, type Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { systemCode } from '../errors.js';
import { isInside } from '../support/files.js';

const MAX_DEPTH = 8;
const PASSED_OVER = /^(\..+|node_modules|target|dist|coverage|outputs)$/;
/** The events of a checkout or a build come in bursts, which share a scan. */
const BURST_MS = 20;
const MIN_PAUSE_MS = 500;
/** The pause between scans is this many times as long as a scan, so that a large tree costs no more CPU. */
const PAUSE_PER_SCAN = 100;

export interface Listener {
  /** Whether files of this name are watched. */
  matters(name: string): boolean;
  /** A file was made, changed or removed. */
  onChange(file: string): void;
  /** The system refused a watch, so changes are found by the scans alone. Called once. */
  onRefusal(error: unknown): void;
}

/** What one scan found. */
interface Scan {
  /** The keys are the files' paths. */
  stamps: Map<string, string | undefined>;
  /** Whether each folder has a file that matters, at any depth. */
  folders: Map<string, boolean>;
}

/** Anything may vanish or be unreadable while we look. */
function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const look = (path: string): Stats | undefined => unlessGone(() => statSync(path, { throwIfNoEntry: false }));

function stampOf(file: string): string | undefined {
  const stats = look(file);
  return stats?.isFile() ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : undefined;
}

/** A link counts as the folder that it leads to, unless that is one above it. */
function isSubfolder(entry: Dirent, folder: string): boolean {
  if (!entry.isSymbolicLink()) return entry.isDirectory();
  const path = join(folder, entry.name);
  return Boolean(look(path)?.isDirectory() && unlessGone(() => !isInside(realpathSync(path), realpathSync(folder))));
}

/**
 * Tells of changes to the files that matter. The system watches only folders that have such files, and never a file, so
 * that an editor may save by renaming. Its watches follow a folder and not a path, and miss one that is replaced, so the
 * paths are also scanned from time to time.
 */
export class FileWatcher implements Disposable {
  private readonly roots = new Set<string>();
  private readonly singleFiles = new Set<string>();
  private stamps: Scan['stamps'] = new Map();
  private readonly watches = new Map<string, { identity: string; watcher: FSWatcher }>();
  private timer?: NodeJS.Timeout;
  private isScanNear = false;
  private wasRefused = false;

  constructor(private readonly listener: Listener) {}

  /** Neither need exist. `files` are watched whatever their names. */
  add(folders: string[], files: string[] = []): void {
    if (folders.every((each) => this.roots.has(each)) && files.every((each) => this.singleFiles.has(each))) return;
    this.catchUp();
    for (const folder of folders) this.roots.add(folder);
    for (const file of files) this.singleFiles.add(file);
    this.stamps = new Map([...this.scan().stamps, ...this.stamps]);
    this.catchUp();
  }

  /** Tells at once of every change that it has not told of yet. */
  catchUp(): void {
    const startedAt = performance.now();
    const { stamps, folders } = this.scan();
    const holders = [...folders].filter(([, holds]) => holds).map(([folder]) => folder);
    this.watchOnly(new Set([...this.roots, ...holders, ...[...this.singleFiles].map(dirname)]));
    for (const file of new Set([...this.stamps.keys(), ...stamps.keys()])) this.compare(file, stamps.get(file));
    this.isScanNear = false;
    this.scanIn(Math.max(MIN_PAUSE_MS, (performance.now() - startedAt) * PAUSE_PER_SCAN));
  }

  [Symbol.dispose](): void {
    clearTimeout(this.timer);
    this.watchOnly(new Set());
  }

  private scan(): Scan {
    const found: Scan = {
      stamps: new Map([...this.singleFiles].map((file) => [file, stampOf(file)])),
      folders: new Map(),
    };
    // Inner roots first, so that each gets its full depth.
    for (const root of [...this.roots].sort().reverse()) this.scanFolder(root, 0, found);
    return found;
  }

  private scanFolder(folder: string, depth: number, found: Scan): boolean {
    let holds = found.folders.get(folder);
    if (holds !== undefined) return holds;
    holds = false;
    for (const entry of unlessGone(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
      if (PASSED_OVER.test(entry.name)) continue;
      if (isSubfolder(entry, folder)) {
        if (depth < MAX_DEPTH && this.scanFolder(join(folder, entry.name), depth + 1, found)) holds = true;
      } else if (this.listener.matters(entry.name)) {
        const file = join(folder, entry.name);
        found.stamps.set(file, stampOf(file));
        holds = true;
      }
    }
    found.folders.set(folder, holds);
    return holds;
  }

  private scanIn(milliseconds: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.catchUp(), milliseconds);
  }

  private compare(file: string, stamp: string | undefined): void {
    if (stamp === this.stamps.get(file)) return;
    if (stamp === undefined) this.stamps.delete(file);
    else this.stamps.set(file, stamp);
    this.listener.onChange(file);
  }

  private watchOnly(folders: Set<string>): void {
    for (const folder of new Set([...this.watches.keys(), ...folders])) {
      const stats = folders.has(folder) ? look(folder) : undefined;
      // A new folder often gets the inode of the one that it replaces.
      const identity = stats && `${stats.ino} ${stats.birthtimeMs}`;
      if (identity === this.watches.get(folder)?.identity) continue;
      this.unwatch(folder);
      if (identity) this.watch(folder, identity);
    }
  }

  private watch(folder: string, identity: string): void {
    try {
      const watcher = watch(folder, (_, name) => this.onEvent(folder, name ?? ''));
      this.watches.set(folder, { identity, watcher: watcher.on('error', () => this.unwatch(folder)) });
    } catch (error) {
      if (this.wasRefused || ['ENOENT', 'ENOTDIR', 'EACCES'].includes(systemCode(error) ?? '')) return;
      this.wasRefused = true;
      this.listener.onRefusal(error);
    }
  }

  private unwatch(folder: string): void {
    this.watches.get(folder)?.watcher.close();
    this.watches.delete(folder);
  }

  private onEvent(folder: string, name: string): void {
    const path = join(folder, name);
    if (this.stamps.has(path)) return this.compare(path, stampOf(path));
    const isNewFile = this.singleFiles.has(path) || (!PASSED_OVER.test(name) && this.listener.matters(name));
    const isOfFolder =
      name === basename(folder) || this.watches.has(path) || (!PASSED_OVER.test(name) && look(path)?.isDirectory());
    if (this.isScanNear || !(isNewFile || isOfFolder)) return;
    this.isScanNear = true;
    this.scanIn(BURST_MS);
  }
}
