import { keepRecordIndex, readRecordIndex } from '../calls/record-index.js';
import { ChainClient, MAX_BLOCKS_PER_REQUEST } from '../chain/client.js';
import { readLoadProgress } from '../load/progress-file.js';
import type { Network } from './network.js';

/**
 * Extends the index of records as calls land, so that `records` finds little left to scan. It would distort a load, so
 * it waits for the end of one. Validators are left alone, since their blocks are costly to read.
 */
export class RecordScan {
  private scanned?: { chainId: string; height: number };
  private isScanning = false;

  constructor(private readonly network: Network) {}

  async catchUp(): Promise<void> {
    const { folder, plan, engine, ports, health, chain, progress } = this.network;
    const height = health.tip?.height;
    if (!engine.mines || !progress.isReady || height === undefined || this.isScanning) return;
    const { id } = chain;
    // A test reverts its chain before anyone would miss the index, so a chain must last from one check to the next.
    if (this.scanned?.chainId !== id) return void (this.scanned = { chainId: id, height: 0 });
    if (height - this.scanned.height < MAX_BLOCKS_PER_REQUEST) return;
    this.isScanning = true;
    const options = { chainId: () => id, signal: progress.stopping.signal };
    const source = { folder, client: ChainClient.forNode(ports.gateway, plan.manifest.network, options), emit() {} };
    try {
      if (await readLoadProgress(folder.scratch)) return;
      await keepRecordIndex(source, await readRecordIndex(source));
      this.scanned = { chainId: id, height };
    } catch {
      // A revert or a dead node ends a scan. The next one, or `records` itself, makes up for it.
    } finally {
      this.isScanning = false;
    }
  }
}
