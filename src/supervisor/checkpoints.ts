import { join } from 'node:path';
import { chainReplaced } from '../chain/client.js';
import type { NodeId } from '../config/topology.js';
import { nodesOf } from '../engines/engines.js';
import { DevnetError } from '../errors.js';
import { copyLedger } from '../storage/ledger-copy.js';
import { assertSharesFolder } from '../storage/shared-folder.js';
import { remove } from '../support/files.js';
import { chooseFrom } from '../support/words.js';
import { copyTip, type Tip } from './copy-tip.js';
import type { Network } from './network.js';
import type { CallRequest } from './protocol.js';
import type { Spares } from './spares.js';
import type { StartupPhases } from './startup.js';

interface Checkpoint extends Tip {
  ledger: string;
  nodes?: NodeId[];
}

/** States of the chain to go back to. They are copies of a ledger, and last as long as this run. */
export class Checkpoints {
  private readonly byName = new Map<string, Checkpoint>();
  /** The chain last stood at this checkpoint. Another id or write count shows that it has moved on. */
  private base?: { checkpoint: Checkpoint; chainId: string; writeCount: number };

  constructor(
    private readonly network: Network,
    private readonly startup: StartupPhases,
    private readonly spares?: Spares,
  ) {}

  /** Replaces any checkpoint of that name. A `lazy` one gets no spare before its first revert. */
  take({ name, lazy, chainId = this.network.chain.id }: CallRequest<'checkpoint'>): Promise<{ height: number }> {
    return this.network.copies.run(async () => {
      const { folder, plan, chain } = this.network;
      const { runtime, nodes } = plan.manifest;
      assertSharesFolder(runtime, 'Checkpoints');
      const ledger = folder.newScratchPath();
      const { writeCount } = chain;
      const checkpoint = { ledger, nodes, ...(await copyTip(this.network, ledger)) };
      if (chainId !== chain.id) {
        await remove(ledger);
        throw chainReplaced();
      }
      await this.forget(name);
      this.byName.set(name, checkpoint);
      this.base = { checkpoint, chainId, writeCount };
      if (!lazy) await this.spares?.prepare(ledger);
      return { height: checkpoint.height };
    });
  }

  /** Validators are still starting when this returns. */
  revert(name: string): Promise<{ height: number }> {
    return this.network.copies.run(async () => {
      const checkpoint = this.byName.get(name);
      if (!checkpoint) {
        throw new DevnetError('SNAPSHOT_NOT_FOUND', `There is no checkpoint "${name}"`, [
          chooseFrom(name, [...this.byName.keys()]),
          'checkpoints end when the network stops; a snapshot does not',
        ]);
      }
      if (!this.spares) await this.restartOn(checkpoint);
      else if (!(await this.revertInPlace(checkpoint))) await this.switchTo(checkpoint, this.spares);
      return { height: checkpoint.height };
    });
  }

  release(name: string): Promise<void> {
    return this.network.copies.run(() => this.forget(name));
  }

  close(): Promise<void> {
    return this.network.copies.run(async () => this.spares?.close());
  }

  /** A chain that has not moved needs no new node. It still gets a new id, which ends the calls under way. */
  private async revertInPlace(checkpoint: Checkpoint): Promise<boolean> {
    const { base } = this;
    const { chain, blocks, health } = this.network;
    const isUntouched = (): boolean =>
      base?.checkpoint === checkpoint && base.chainId === chain.id && chain.hasHadNoWriteSince(base.writeCount);
    if (blocks.holdsTransactions || !isUntouched()) return false;
    // A tool may have sent to the node's own port.
    const nodes = await health.probe();
    if (!isUntouched() || nodes.some(({ height }) => height !== checkpoint.height)) return false;
    this.beginAt(checkpoint);
    return true;
  }

  private async switchTo(checkpoint: Checkpoint, spares: Spares): Promise<void> {
    const { health, changes } = this.network;
    const spare = await spares.take(checkpoint.ledger);
    await changes.run(async () => {
      await spares.promote(spare, () => {
        health.reset();
        this.beginAt(checkpoint);
      });
      await health.probe();
    });
    void spares.prepare(checkpoint.ledger).catch(() => undefined);
  }

  private async restartOn(checkpoint: Checkpoint): Promise<void> {
    const { ledger, nodes } = checkpoint;
    const staged = this.network.folder.newScratchPath();
    for (const { name } of nodesOf({ ...this.network.plan.manifest, nodes }))
      await copyLedger(ledger, join(staged, name));
    this.startup.replaceChain(staged, nodes);
    this.beginAt(checkpoint);
  }

  private beginAt(checkpoint: Checkpoint): void {
    const { chain } = this.network;
    chain.replace(checkpoint.waiting);
    this.base = { checkpoint, chainId: chain.id, writeCount: chain.writeCount };
  }

  private async forget(name: string): Promise<void> {
    const checkpoint = this.byName.get(name);
    if (!checkpoint) return;
    this.byName.delete(name);
    await this.spares?.discard(checkpoint.ledger);
    await remove(checkpoint.ledger);
  }
}
