import { EventEmitter, once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { messageOf } from '../errors.js';
import type { Control } from '../events.js';
import { sleep, throwIfAborted } from '../support/async.js';
import { digestOf } from '../support/files.js';
import { FileWatcher } from './file-watcher.js';

/** Saves that follow each other within this are one. */
const QUIET_MS = 200;
const OF_PROGRAMS = /\.(leo|aleo)$|^(program|workspace)\.json$/;
/** Logs, reports and data are left out, since the command that is run may write them. */
const OF_SCRIPTS = /\.([cm]?[jt]sx?|sh|py|ya?ml)$/;

export interface Batch {
  files: string[];
  /** Only bytecode changed, while we were at work: that may have been our own build. */
  mayBeOurs: boolean;
}

/** The files that are saved under some folders, a burst at a time. */
export class Saves implements Disposable {
  private readonly watcher: FileWatcher;
  /** For each saved file, whether it was saved between two rounds. */
  private readonly saved = new Map<string, boolean>();
  private readonly contents = new Map<string, string>();
  private readonly events = new EventEmitter();
  private lastAt = 0;
  private isIdle = false;

  constructor(
    private readonly control: Control,
    withScripts: boolean,
  ) {
    this.watcher = new FileWatcher({
      matters: (name) => OF_PROGRAMS.test(name) || (withScripts && OF_SCRIPTS.test(name)),
      onChange: (file) => this.note(file),
      onRefusal: (error) =>
        control.emit({ type: 'warning', message: `Watching failed, so saves are noticed later: ${messageOf(error)}` }),
    });
  }

  add(folders: string[], files?: string[]): void {
    this.watcher.add(folders, files);
  }

  async next(): Promise<Batch> {
    for (const { signal } = this.control; ;) {
      throwIfAborted(signal);
      // What the work itself wrote must not pass for a save that came after it.
      this.watcher.catchUp();
      this.isIdle = true;
      if (this.saved.size === 0) await once(this.events, 'saved', { signal });
      await this.quiet();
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

  [Symbol.dispose](): void {
    this.watcher[Symbol.dispose]();
  }

  private async quiet(): Promise<void> {
    for (let wait; (wait = this.lastAt + QUIET_MS - performance.now()) > 0;) {
      await sleep(wait, this.control.signal);
      this.watcher.catchUp();
    }
  }

  private note(path: string): void {
    this.saved.set(path, this.isIdle || (this.saved.get(path) ?? false));
    this.lastAt = performance.now();
    this.events.emit('saved');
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
