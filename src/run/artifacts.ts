import { copyFile, mkdir, mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { statusOf } from '../connection/lifecycle.js';
import type { NetworkFolder } from '../storage/folder.js';
import { keptLogsOf, logFilesOf } from '../storage/kept-logs.js';
import { isFolder, writeJson } from '../support/files.js';

/** The logs and the summary that a failed run leaves. */
export class Artifacts {
  /** Set once something has been kept. */
  path?: string;
  private status?: object;

  constructor(private readonly named: string | undefined) {}

  /** Call it while the network still exists. */
  async collect(folder: NetworkFolder): Promise<void> {
    const kept = keptLogsOf(folder);
    if (!isFolder(folder.logs) && !(kept && isFolder(kept))) return;
    this.path = this.named ?? (await mkdtemp(join(tmpdir(), 'aleo-devnet-artifacts-')));
    const logs = join(this.path, 'logs');
    await mkdir(logs, { recursive: true });
    for (const file of logFilesOf(folder)) await copyFile(file, join(logs, basename(file)));
    this.status = await statusOf(folder).catch(() => undefined);
  }

  async summarize(outcome: object): Promise<void> {
    if (this.path) await writeJson(join(this.path, 'summary.json'), { format: 1, ...outcome, network: this.status });
  }
}
