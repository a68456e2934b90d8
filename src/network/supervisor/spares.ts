import { join } from 'node:path';
import { poll } from '../../support/async.js';
import { remove } from '../../support/files.js';
import { copyLedger } from '../snapshots/ledger-copy.js';
import type { Fleet, Spare } from './fleet.js';
import type { SupervisedNode } from './node.js';
import type { Watch } from './watch.js';

/** Each takes a node's memory. */
const MAX_SPARES = 3;
const BOOT_TIMEOUT_MS = 120_000;

/** Keeps spares ready for the checkpoints that were last used. */
export class Spares {
  private readonly byLedger = new Map<string, Promise<Spare | undefined>>();
  private launched = 0;

  constructor(
    private readonly fleet: Fleet,
    private readonly watch: Watch,
    readonly node: SupervisedNode,
  ) {}

  /** Settles once it answers, or has failed to. */
  async prepare(ledger: string): Promise<void> {
    const spare = this.byLedger.get(ledger) ?? this.open(ledger).catch(() => undefined);
    this.byLedger.delete(ledger);
    this.byLedger.set(ledger, spare);
    for (const oldest of [...this.byLedger.keys()].slice(0, -MAX_SPARES)) await this.discard(oldest);
    await spare;
  }

  async take(ledger: string): Promise<Spare> {
    const waiting = this.byLedger.get(ledger);
    this.byLedger.delete(ledger);
    const spare = await waiting;
    if (spare && (await this.answers(spare))) return spare;
    if (spare) await this.end(spare);
    return this.open(ledger);
  }

  async discard(ledger: string): Promise<void> {
    const waiting = this.byLedger.get(ledger);
    this.byLedger.delete(ledger);
    const spare = await waiting;
    if (spare) await this.end(spare);
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.byLedger.keys()].map((ledger) => this.discard(ledger)));
  }

  private async open(ledger: string): Promise<Spare> {
    const { fleet, node } = this;
    const staged = fleet.folder.newScratchPath();
    await copyLedger(ledger, join(staged, node.id.name));
    const spare = { staged, ...(await fleet.launchBeside(node, join(staged, node.id.name), ++this.launched)) };
    let ending: string | undefined;
    void spare.handle.ended.then((how) => (ending = how));
    const isOver = async (): Promise<boolean> => ending !== undefined || fleet.closed || this.answers(spare);
    if ((await poll(isOver, { intervalMs: 15, timeoutMs: BOOT_TIMEOUT_MS })) && !ending && !fleet.closed) {
      void this.watch.clientOf({ endpoint: fleet.endpointAt(spare.restPort) }).prepareForBlocks();
      return spare;
    }
    await this.end(spare);
    throw fleet.explain(node, ending ?? 'no answer');
  }

  private answers({ restPort }: Spare): Promise<boolean> {
    const client = this.watch.clientOf({ endpoint: this.fleet.endpointAt(restPort) });
    return client.height().then(
      () => true,
      () => false,
    );
  }

  private async end({ handle, restPort, staged }: Spare): Promise<void> {
    await this.fleet.retire(handle, restPort);
    await remove(staged);
  }
}
