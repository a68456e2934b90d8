import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { LoadProgress } from '../events.js';
import { namesIn, statOf } from '../support/files.js';

// A load runs in its caller's process. It tells the dashboards how it goes through a file in the network's folder.

const NOTICE = /^load-\d+-\w+\.json$/;
/** An older notice is that of a process that was killed. */
const FRESH_MS = 5000;

export class Notice {
  private readonly path: string;

  constructor(scratch: string) {
    this.path = join(scratch, `load-${Date.now()}-${Math.random().toString(36).slice(2)}.json`);
  }

  /** Makes no folder and never fails: the network may have stopped, and a load needs no audience. */
  async post(progress: LoadProgress): Promise<void> {
    const draft = `${this.path}.draft`;
    await writeFile(draft, JSON.stringify(progress))
      .then(() => rename(draft, this.path))
      .catch(() => undefined);
  }

  async remove(): Promise<void> {
    await rm(this.path, { force: true });
  }
}

/** Of the running load that began last. */
export async function readNotice(scratch: string): Promise<LoadProgress | null> {
  const path = namesIn(scratch)
    .filter((name) => NOTICE.test(name))
    .map((name) => join(scratch, name))
    .findLast((each) => (statOf(each)?.mtimeMs ?? 0) > Date.now() - FRESH_MS);
  if (!path) return null;
  return readFile(path, 'utf8')
    .then((text) => JSON.parse(text) as LoadProgress)
    .catch(() => null);
}
