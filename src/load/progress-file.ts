import { rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { LoadProgress } from '../events.js';
import { namesIn, readDisposableJson, statOf } from '../support/files.js';

// A load runs in its caller's process. It tells the dashboards how it goes through a file in the network's folder.

const FILE_NAME = /^load-\d+-\w+\.json$/;
/** A file older than this was left by a process that was killed. */
const FRESH_MS = 5000;

export class ProgressFile {
  private readonly path: string;

  constructor(scratch: string) {
    this.path = join(scratch, `load-${Date.now()}-${Math.random().toString(36).slice(2)}.json`);
  }

  /** Makes no folder and never fails, since the network may have stopped and the load does not depend on this. */
  async write(progress: LoadProgress): Promise<void> {
    const draft = `${this.path}.draft`;
    await writeFile(draft, JSON.stringify(progress))
      .then(() => rename(draft, this.path))
      .catch(() => undefined);
  }

  async remove(): Promise<void> {
    await rm(this.path, { force: true });
  }
}

/** Gives the progress of the running load that began last. */
export async function readLoadProgress(scratch: string): Promise<LoadProgress | null> {
  const path = namesIn(scratch)
    .filter((name) => FILE_NAME.test(name))
    .map((name) => join(scratch, name))
    .findLast((each) => (statOf(each)?.mtimeMs ?? 0) > Date.now() - FRESH_MS);
  return (path && readDisposableJson<LoadProgress>(path)) || null;
}
