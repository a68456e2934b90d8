import { join } from 'node:path';
import type { ChainClient } from '../chain/client.js';
import type { NodeHandle } from '../runtimes/runtime.js';
import { copyLedger } from '../storage/ledger-copy.js';
import { poll, sleep } from '../support/async.js';
import { remove } from '../support/files.js';
import type { Network } from './network.js';
import type { SupervisedNode } from './node.js';

/** Each spare takes as much memory as a node. */
const MAX_SPARES = 3;
const BOOT_TIMEOUT_MS = 120_000;
/** A probe of a closed port costs as much as a request, and a node takes most of a second to boot. */
const PROBE_EVERY_MS = 40;
const LAST_READS_MS = 400;

/** A second process of the lone node. It runs on a copy of a checkpoint, in a folder that can become the chain. */
interface Spare {
  staged: string;
  restPort: number;
  handle: NodeHandle;
}

interface Slot {
  ledger: string;
  /** It resolves to undefined if the spare failed to boot. */
  spare: Promise<Spare | undefined>;
  isBooting: boolean;
}

/** Keeps spares ready for the checkpoints that were last used. */
export class Spares {
  /** The oldest slot comes first. */
  private slots: Slot[] = [];
  /** These ledgers are reverted to faster than a node boots, so each gets two spares. */
  private readonly revertedOften = new Set<string>();
  private launched = 0;

  constructor(
    private readonly network: Network,
    private readonly node: SupervisedNode,
  ) {}

  /** Only a lone node can be swapped for a spare: validators must all change together. */
  static of(network: Network): Spares | undefined {
    const [node, ...others] = network.nodes.list;
    return node && others.length === 0 ? new Spares(network, node) : undefined;
  }

  /** Starts the spares for a ledger, and settles once the first answers or has failed. */
  async prepare(ledger: string): Promise<void> {
    const own = this.remove((slot) => slot.ledger === ledger);
    const wanted = this.revertedOften.has(ledger) ? 2 : 1;
    const surplus = this.slots.splice(0, Math.max(0, this.slots.length + wanted - MAX_SPARES));
    const surplusEnded = this.endAll(surplus);
    while (own.length < wanted) own.push(this.fill(ledger, surplusEnded));
    this.slots.push(...own);
    await own[0]?.spare;
  }

  async take(ledger: string): Promise<Spare> {
    const first = this.slots.find((slot) => slot.ledger === ledger);
    this.remove((slot) => slot === first);
    if (first?.isBooting) this.revertedOften.add(ledger);
    const spare = await first?.spare;
    if (spare && (await this.answers(spare))) return spare;
    if (spare) await this.end(spare);
    return this.boot(ledger);
  }

  /**
   * Makes a spare the lone node, and its folder the chain. It finds its ledger from its working folder, which moves
   * along. `inBetween` runs when the old process takes no more requests, and the spare none yet.
   */
  promote(spare: Spare, inBetween: () => void): Promise<void> {
    const { folder, ports } = this.network;
    return this.node.replaceProcess(spare.handle, async (old) => {
      inBetween();
      const killed = this.kill(old, ports.of(this.node.id, 'rest')).catch(() => undefined);
      await folder.replaceChain(spare.staged, killed);
      ports.move(this.node.id, 'rest', spare.restPort);
    });
  }

  /** Like `promote`, for a spare with the same blocks. The old process gets time to finish the reads that it has. */
  takeOver(spare: Spare): Promise<void> {
    const { folder, ports } = this.network;
    return this.node.replaceProcess(spare.handle, async (old) => {
      const oldPort = ports.of(this.node.id, 'rest');
      const killed = sleep(LAST_READS_MS).then(() => this.kill(old, oldPort).catch(() => undefined));
      await folder.replaceLedgers(spare.staged, killed);
      ports.move(this.node.id, 'rest', spare.restPort);
      // Any earlier, it would take the cores from the reading back of the entries.
      void this.clientOf(spare).prepareForBlocks();
    });
  }

  discard(ledger: string): Promise<void> {
    this.revertedOften.delete(ledger);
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

  private fill(ledger: string, after: Promise<void>): Slot {
    const booted = after.then(() => this.boot(ledger)).catch(() => undefined);
    const slot: Slot = { ledger, isBooting: true, spare: booted.finally(() => (slot.isBooting = false)) };
    return slot;
  }

  private async endAll(slots: Slot[]): Promise<void> {
    await Promise.allSettled(slots.map((slot) => slot.spare.then((spare) => spare && this.end(spare))));
  }

  private async boot(ledger: string): Promise<Spare> {
    const spare = await this.bootOn((chainDir) => copyLedger(ledger, chainDir));
    void this.clientOf(spare).prepareForBlocks();
    return spare;
  }

  /** Starts a spare on the ledger that `stage` puts into its folder. */
  async bootOn(stage: (chainDir: string) => Promise<void>): Promise<Spare> {
    const { folder, plan, ports, launcher } = this.network;
    const { id } = this.node;
    const staged = folder.newScratchPath();
    await stage(join(staged, id.name)).catch(async (error: unknown) => {
      await remove(staged);
      throw error;
    });
    const name = `${id.name}-spare-${++this.launched}`;
    const restPort = await ports.claims.anyPort(plan.host);
    const spare = { staged, restPort, handle: await launcher.launch(this.node, join(staged, id.name), restPort, name) };
    let ending: string | undefined;
    void spare.handle.ended.then((how) => (ending = how));
    const isOver = async (): Promise<boolean> => ending !== undefined || launcher.closed || this.answers(spare);
    const limits = { intervalMs: PROBE_EVERY_MS, timeoutMs: BOOT_TIMEOUT_MS };
    if ((await poll(isOver, limits)) && !ending && !launcher.closed) return spare;
    await this.end(spare);
    throw launcher.exitFailure(id, ending ?? 'no answer');
  }

  private clientOf({ restPort }: Spare): ChainClient {
    return this.network.health.clientOf({ endpoint: this.network.ports.endpointAt(restPort) });
  }

  private async answers(spare: Spare): Promise<boolean> {
    const height = this.clientOf(spare).height();
    return (await height.catch(() => undefined)) !== undefined;
  }

  async end({ handle, restPort, staged }: Spare): Promise<void> {
    await this.kill(handle, restPort);
    await remove(staged);
  }

  private async kill(handle: NodeHandle | undefined, restPort: number): Promise<void> {
    await handle?.signal('SIGKILL');
    await handle?.ended;
    this.network.ports.claims.release(restPort);
  }
}
