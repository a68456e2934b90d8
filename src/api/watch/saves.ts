import { EventEmitter, once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { basename, extname } from 'node:path';
import { watch, type FSWatcher } from 'chokidar';
import { messageOf } from '../../errors.js';
import type { Control } from '../../events.js';
import { sleep } from '../../support/async.js';
import { digestOf, isInside } from '../../support/files.js';

/** Saves that follow each other within this are one. */
const QUIET_MS = 200;
const MAX_DEPTH = 8;
const PASSED_OVER = /^(\..+|node_modules|target|dist|coverage|outputs)$/;
const OF_PROGRAMS = /\.(leo|aleo)$|^(program|workspace)\.json$/;
/** Logs, reports and data are left out, since the command that is run may write them. */
const OF_SCRIPTS = /\.([cm]?[jt]sx?|sh|py|ya?ml)$/;

export interface Batch {
  files: string[];
  /** Only bytecode changed, while we were at work: that may have been our own build. */
  mayBeOurs: boolean;
}

/** The files that are saved under some folders, a burst at a time. */
export class Saves implements AsyncDisposable {
  private readonly watchers = new Map<string, FSWatcher>();
  /** Whether each was saved while we were idle. */
  private readonly saved = new Map<string, boolean>();
  private readonly contents = new Map<string, string>();
  private readonly news = new EventEmitter();
  private lastAt = 0;
  private isIdle = false;

  constructor(
    private readonly control: Control,
    private readonly withScripts: boolean,
  ) {}

  /** Folders, and never single files, so that an editor may save by renaming. */
  async add(folders: string[]): Promise<void> {
    for (const folder of folders.toSorted()) {
      if ([...this.watchers.keys()].some((known) => known === folder || this.covers(known, folder))) continue;
      const ignored = (path: string): boolean => path !== folder && PASSED_OVER.test(basename(path));
      const watcher = watch(folder, { ignoreInitial: true, ignored, depth: MAX_DEPTH, ignorePermissionErrors: true });
      this.watchers.set(folder, watcher);
      watcher.on('all', (_, path) => this.note(path));
      watcher.on('error', (error) =>
        this.control.emit({ type: 'warning', message: `Watching failed: ${messageOf(error)}` }),
      );
      await new Promise<void>((resolve) => watcher.once('ready', resolve));
    }
  }

  async next(): Promise<Batch> {
    for (const { signal } = this.control; ;) {
      // What was written just before the work ended is heard of a moment later.
      await sleep(QUIET_MS / 4, signal);
      this.isIdle = true;
      if (this.saved.size === 0) await once(this.news, 'saved', { signal });
      for (let wait; (wait = this.lastAt + QUIET_MS - performance.now()) > 0;) await sleep(wait, signal);
      const saved = [...this.saved];
      this.saved.clear();
      this.isIdle = false;

      const files: string[] = [];
      for (const [file, whileIdle] of saved) if ((await this.hasChanged(file)) || whileIdle) files.push(file);
      const mayBeOurs = saved.every(
        ([file, whileIdle]) => !files.includes(file) || (!whileIdle && extname(file) === '.aleo'),
      );
      if (files.length > 0) return { files, mayBeOurs };
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([...this.watchers.values()].map((watcher) => watcher.close()));
  }

  private covers(known: string, folder: string): boolean {
    return (
      isInside(known, folder) &&
      !folder
        .slice(known.length)
        .split('/')
        .some((name) => PASSED_OVER.test(name))
    );
  }

  private note(path: string): void {
    const name = basename(path);
    if (!OF_PROGRAMS.test(name) && !(this.withScripts && OF_SCRIPTS.test(name))) return;
    this.saved.set(path, this.isIdle || (this.saved.get(path) ?? false));
    this.lastAt = performance.now();
    this.news.emit('saved');
  }

  /** A command that writes the same file at each run must not keep itself running. */
  private async hasChanged(file: string): Promise<boolean> {
    const before = this.contents.get(file) ?? digestOf(null);
    const now = digestOf(await readFile(file, 'latin1').catch(() => null));
    const isNew = !this.contents.has(file) && extname(file) === '.aleo';
    this.contents.set(file, now);
    return isNew || now !== before;
  }
}
