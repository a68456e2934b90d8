import { join } from 'node:path';
import type { NodeId } from '../../config/topology.js';
import { nodesOf } from '../../engines/engines.js';
import { DevnetError } from '../../errors.js';
import { Queue } from '../../support/async.js';
import { remove } from '../../support/files.js';
import { chooseFrom } from '../../support/words.js';
import { assertSharesFolder } from '../shared-folder.js';
import { copyLedger } from '../snapshots/ledger-copy.js';
import type { Fleet } from './fleet.js';
import type { Opening } from './opening.js';
import { Spares } from './spares.js';
import type { Watch } from './watch.js';

interface Mark {
  ledger: string;
  height: number;
  nodes?: NodeId[];
}

/** States of the chain to go back to. They are copies of a ledger, and last as long as this run. */
export class Checkpoints {
  private readonly marks = new Map<string, Mark>();
  private readonly turns = new Queue();
  /** Only a lone node can be swapped for another: validators must all go back together. */
  private readonly spares?: Spares;
  /** The mark that the chain has grown from. */
  private base?: { mark: Mark; generation: number };

  constructor(
    private readonly fleet: Fleet,
    private readonly watch: Watch,
    private readonly opening: Opening,
    private readonly copyTip: (to: string) => Promise<{ height: number }>,
  ) {
    const [node, ...others] = fleet.nodes;
    if (node && others.length === 0) this.spares = new Spares(fleet, watch, node);
  }

  /** Replaces one of that name. A `lazy` one gets no spare before its first revert. */
  take(name: string, lazy = false): Promise<{ height: number }> {
    return this.turns.run(async () => {
      assertSharesFolder(this.fleet.plan.manifest.runtime, 'Checkpoints');
      const ledger = this.fleet.folder.newScratchPath();
      const mark = { ledger, nodes: this.fleet.plan.manifest.nodes, ...(await this.copyTip(ledger)) };
      await this.forget(name);
      this.marks.set(name, mark);
      this.base = { mark, generation: this.watch.generation };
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
      else if (!(await this.standsAt(mark))) await this.switchTo(mark, this.spares);
      return { height: mark.height };
    });
  }

  release(name: string): Promise<void> {
    return this.turns.run(() => this.forget(name));
  }

  async close(): Promise<void> {
    await this.turns.run(async () => this.spares?.close());
  }

  private async standsAt(mark: Mark): Promise<boolean> {
    const { base, watch, fleet } = this;
    if (base?.mark !== mark || base.generation !== watch.generation || fleet.holdsTransactions) return false;
    return (await watch.probe()).every(({ height }) => height === mark.height);
  }

  private async switchTo(mark: Mark, spares: Spares): Promise<void> {
    const { fleet, watch } = this;
    const spare = await spares.take(mark.ledger);
    await this.opening.whileClosed(async () => {
      await fleet.switchTo(spares.node, spare);
      watch.reset();
      await watch.probe();
    });
    this.base = { mark, generation: watch.generation };
    void spares.prepare(mark.ledger).catch(() => undefined);
  }

  private async restartOn({ ledger, nodes }: Mark): Promise<void> {
    const staged = this.fleet.folder.newScratchPath();
    for (const { name } of nodesOf({ ...this.fleet.plan.manifest, nodes }))
      await copyLedger(ledger, join(staged, name));
    this.opening.replaceChain(staged, nodes);
  }

  private async forget(name: string): Promise<void> {
    const mark = this.marks.get(name);
    if (!mark) return;
    this.marks.delete(name);
    await this.spares?.discard(mark.ledger);
    await remove(mark.ledger);
  }
}
