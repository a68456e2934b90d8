import { cp, mkdir, mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { NetworkFolder } from '../network/folder.js';
import { isFolder, writeJson } from '../support/files.js';
import { statusOf } from './lifecycle.js';

/** What a failed run leaves for its post-mortem. */
export class Artifacts {
  /** Set once something has been kept. */
  path?: string;
  private status?: object;

  constructor(private readonly named: string | undefined) {}

  /** Call it while the network still exists. */
  async collect(folder: NetworkFolder): Promise<void> {
    if (!isFolder(folder.logs)) return;
    this.path = this.named ?? (await mkdtemp(join(tmpdir(), 'aleo-devnet-artifacts-')));
    await mkdir(this.path, { recursive: true });
    await cp(folder.logs, join(this.path, 'logs'), { recursive: true });
    await cp(folder.supervisorLog, join(this.path, 'logs', 'supervisor.log'));
    this.status = await statusOf(folder).catch(() => undefined);
  }

  async summarize(outcome: object): Promise<void> {
    if (this.path) await writeJson(join(this.path, 'summary.json'), { format: 1, ...outcome, network: this.status });
  }
}
