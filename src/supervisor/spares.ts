import { join } from 'node:path';
import { copyLedger } from '../storage/ledger-copy.js';
import { poll } from '../support/async.js';
import { remove } from '../support/files.js';
import type { Fleet, Spare } from './fleet.js';
import type { SupervisedNode } from './node.js';
import type { Watch } from './watch.js';

/** Each takes a node's memory. */
const MAX_SPARES = 3;
const BOOT_TIMEOUT_MS = 120_000;
/** A look at a closed port costs as much as a request, and a node takes most of a second to boot. */
const LOOK_EVERY_MS = 40;

interface Slot {
  ledger: string;
  /** Undefined if it failed to boot. */
  spare: Promise<Spare | undefined>;
  isBooting: boolean;
}

/** Keeps spares ready for the checkpoints that were last used. */
export class Spares {
  /** The oldest first. */
  private slots: Slot[] = [];
  /** Ledgers that are gone back to faster than a node boots. Two boot for each at a time. */
  private readonly inDemand = new Set<string>();
  private launched = 0;

  constructor(
    private readonly fleet: Fleet,
    private readonly watch: Watch,
    readonly node: SupervisedNode,
  ) {}

  /** Settles once one answers, or has failed to. */
  async prepare(ledger: string): Promise<void> {
    const own = this.remove((slot) => slot.ledger === ledger);
    const wanted = this.inDemand.has(ledger) ? 2 : 1;
    const surplus = this.slots.splice(0, Math.max(0, this.slots.length + wanted - MAX_SPARES));
    const room = this.endAll(surplus);
    while (own.length < wanted) own.push(this.fill(ledger, room));
    this.slots.push(...own);
    await own[0]?.spare;
  }

  async take(ledger: string): Promise<Spare> {
    const first = this.slots.find((slot) => slot.ledger === ledger);
    this.remove((slot) => slot === first);
    if (first?.isBooting) this.inDemand.add(ledger);
    const spare = await first?.spare;
    if (spare && (await this.answers(spare))) return spare;
    if (spare) await this.end(spare);
    return this.open(ledger);
  }

  discard(ledger: string): Promise<void> {
    this.inDemand.delete(ledger);
    return this.endAll(this.remove((slot) => slot.ledger === ledger));
  }

  close(): Promise<void> {
    return this.endAll(this.slots.splice(0));
  }

  private remove(isMeant: (slot: Slot) => boolean): Slot[] {
    const removed = this.slots.filter(isMeant);
    this.slots = this.slots.filter((slot) => !isMeant(slot));
    return removed;
  }

  private fill(ledger: string, room: Promise<void>): Slot {
    const booted = room.then(() => this.open(ledger)).catch(() => undefined);
    const slot: Slot = { ledger, isBooting: true, spare: booted.finally(() => (slot.isBooting = false)) };
    return slot;
  }

  private async endAll(slots: Slot[]): Promise<void> {
    await Promise.allSettled(slots.map((slot) => slot.spare.then((spare) => spare && this.end(spare))));
  }

  private async open(ledger: string): Promise<Spare> {
    const { fleet, node } = this;
    const staged = fleet.folder.newScratchPath();
    await copyLedger(ledger, join(staged, node.id.name));
    const spare = { staged, ...(await fleet.launchBeside(node, join(staged, node.id.name), ++this.launched)) };
    let ending: string | undefined;
    void spare.handle.ended.then((how) => (ending = how));
    const isOver = async (): Promise<boolean> => ending !== undefined || fleet.closed || this.answers(spare);
    if ((await poll(isOver, { intervalMs: LOOK_EVERY_MS, timeoutMs: BOOT_TIMEOUT_MS })) && !ending && !fleet.closed) {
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
