import { join } from 'node:path';
import { chainReplaced } from '../chain/client.js';
import type { NodeId } from '../config/topology.js';
import { nodesOf } from '../engines/engines.js';
import { DevnetError } from '../errors.js';
import type { CurrentChain } from '../gateway/current-chain.js';
import { copyLedger } from '../storage/ledger-copy.js';
import { assertSharesFolder } from '../storage/shared-folder.js';
import { Queue } from '../support/async.js';
import { remove } from '../support/files.js';
import { chooseFrom } from '../support/words.js';
import { copyTip, type Tip } from './copy-tip.js';
import type { Fleet } from './fleet.js';
import type { Opening } from './opening.js';
import { Spares } from './spares.js';
import type { Watch } from './watch.js';

interface Mark extends Tip {
  ledger: string;
  nodes?: NodeId[];
}

/** States of the chain to go back to. They are copies of a ledger, and last as long as this run. */
export class Checkpoints {
  private readonly marks = new Map<string, Mark>();
  private readonly turns = new Queue();
  /** Only a lone node can be swapped for another: validators must all go back together. */
  private readonly spares?: Spares;
  /** The mark at which the chain last stood, and what would show that it has moved on. */
  private base?: { mark: Mark; chainId: string; writeCount: number };

  constructor(
    private readonly fleet: Fleet,
    private readonly watch: Watch,
    private readonly opening: Opening,
    private readonly chain: CurrentChain,
  ) {
    const [node, ...others] = fleet.nodes;
    if (node && others.length === 0) this.spares = new Spares(fleet, watch, node);
  }

  /** Replaces one of that name. A `lazy` one gets no spare before its first revert. */
  take(name: string, lazy = false, chainId = this.chain.id): Promise<{ height: number }> {
    return this.turns.run(async () => {
      const { fleet, chain } = this;
      const { runtime, nodes } = fleet.plan.manifest;
      assertSharesFolder(runtime, 'Checkpoints');
      const ledger = fleet.folder.newScratchPath();
      const { writeCount } = chain;
      const mark = { ledger, nodes, ...(await copyTip(ledger, fleet, this.watch, chain)) };
      if (chainId !== chain.id) {
        await remove(ledger);
        throw chainReplaced();
      }
      await this.forget(name);
      this.marks.set(name, mark);
      this.base = { mark, chainId, writeCount };
      if (!lazy) await this.spares?.prepare(ledger);
      return { height: mark.height };
    });
  }

  /** Validators are still starting when this returns. */
  revert(name: string): Promise<{ height: number }> {
    return this.turns.run(async () => {
      const mark = this.marks.get(name);
      if (!mark) {
        throw new DevnetError('SNAPSHOT_NOT_FOUND', `There is no checkpoint "${name}"`, [
          chooseFrom(name, [...this.marks.keys()]),
          'checkpoints end when the network stops; a snapshot does not',
        ]);
      }
      if (!this.spares) await this.restartOn(mark);
      else if (!(await this.renewInPlace(mark))) await this.switchTo(mark, this.spares);
      return { height: mark.height };
    });
  }

  release(name: string): Promise<void> {
    return this.turns.run(() => this.forget(name));
  }

  async close(): Promise<void> {
    await this.turns.run(async () => this.spares?.close());
  }

  /** A chain that has not left the mark needs no new node. It still gets a new id, which ends the calls under way. */
  private async renewInPlace(mark: Mark): Promise<boolean> {
    const { base, chain, fleet } = this;
    const isUntouched = (): boolean =>
      base?.mark === mark && base.chainId === chain.id && chain.hasHadNoWriteSince(base.writeCount);
    if (fleet.holdsTransactions || !isUntouched()) return false;
    // A tool may have sent to the node's own port.
    const nodes = await this.watch.probe();
    if (!isUntouched() || nodes.some(({ height }) => height !== mark.height)) return false;
    this.beginAt(mark);
    return true;
  }

  private async switchTo(mark: Mark, spares: Spares): Promise<void> {
    const { fleet, watch } = this;
    const spare = await spares.take(mark.ledger);
    await this.opening.whileClosed(async () => {
      await fleet.switchTo(spares.node, spare, () => {
        watch.reset();
        this.beginAt(mark);
      });
      await watch.probe();
    });
    void spares.prepare(mark.ledger).catch(() => undefined);
  }

  private async restartOn(mark: Mark): Promise<void> {
    const { ledger, nodes } = mark;
    const staged = this.fleet.folder.newScratchPath();
    for (const { name } of nodesOf({ ...this.fleet.plan.manifest, nodes }))
      await copyLedger(ledger, join(staged, name));
    this.opening.replaceChain(staged, nodes);
    this.beginAt(mark);
  }

  private beginAt(mark: Mark): void {
    const { chain } = this;
    chain.replace(mark.waiting);
    this.base = { mark, chainId: chain.id, writeCount: chain.writeCount };
  }

  private async forget(name: string): Promise<void> {
    const mark = this.marks.get(name);
    if (!mark) return;
    this.marks.delete(name);
    await this.spares?.discard(mark.ledger);
    await remove(mark.ledger);
  }
}
