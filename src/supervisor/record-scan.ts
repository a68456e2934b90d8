import { keepRecordIndex, readRecordIndex } from '../calls/record-index.js';
import { ChainClient, MAX_BLOCKS_PER_REQUEST } from '../chain/client.js';
import type { Network } from './network.js';

/**
 * Extends the index of records as calls land, so that `records` finds little left to scan. Validators are left alone:
 * their blocks are costly to read, and reading them would distort a load.
 */
export class RecordScan {
  private scannedHeight = 0;
  private isScanning = false;

  constructor(private readonly network: Network) {}

  async catchUp(): Promise<void> {
    const { folder, plan, engine, ports, health, chain, progress } = this.network;
    const height = health.tip?.height;
    if (!engine.mines || !progress.isReady || height === undefined || this.isScanning) return;
    this.scannedHeight = Math.min(this.scannedHeight, height);
    // A test reverts its few blocks before anyone would miss them.
    if (height - this.scannedHeight < MAX_BLOCKS_PER_REQUEST) return;
    this.isScanning = true;
    const { id } = chain;
    const options = { chainId: () => id, signal: progress.stopping.signal };
    const source = { folder, client: ChainClient.forNode(ports.gateway, plan.manifest.network, options), emit() {} };
    try {
      await keepRecordIndex(source, await readRecordIndex(source));
      this.scannedHeight = height;
    } catch {
      // A revert or a dead node ends a scan. The next one, or `records` itself, makes up for it.
    } finally {
      this.isScanning = false;
    }
  }
}
