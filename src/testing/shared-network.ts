import { Devnet, DevnetError, type Checkpoint, type StartOptions } from '../index.js';
import { settlesWithin } from '../support/async.js';
import { watchForChange } from './fixture-contents.js';
import { betweenTests, callers, guardedNet, Lease } from './lease.js';

export type SetUp<Fixture> = (net: Devnet) => Promise<Fixture> | Fixture;

/** What one try of one test gets. */
export interface Turn {
  net: Devnet;
  fixture: unknown;
  lease: Lease;
}

interface Running {
  net: Devnet;
  start: Checkpoint;
}

interface Prepared {
  fixture: unknown;
  mark: Checkpoint;
  hasChanged(): boolean;
}

const SET_UP_MINUTES = 10;

/** One worker's network. Its tests use it one at a time, each from the state that its set-up left. */
export class SharedNetwork {
  /** A start that failed is kept, so that each test reports it without waiting for it again. */
  private running?: Promise<Running>;
  private readonly prepared = new Map<SetUp<unknown> | undefined, Prepared>();
  private lease?: Lease;

  constructor(readonly options: StartOptions) {}

  /** The caller ends the turn's lease. */
  async begin(testName: string, setUp?: SetUp<unknown>): Promise<Turn> {
    const { net, fixture } = await this.reset(setUp);
    const lease = (this.lease = new Lease(net, `the test "${testName}"`));
    return { net: guardedNet(() => lease.net), fixture, lease };
  }

  async close(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    this.prepared.clear();
    await (await running?.catch(() => undefined))?.net.stop();
  }

  private async reset(setUp?: SetUp<unknown>): Promise<{ net: Devnet; fixture: unknown }> {
    const isNew = !this.running;
    const { net, start } = await (this.running ??= this.open());
    const last = this.prepared.get(setUp);
    const kept = last?.hasChanged() ? undefined : last;
    try {
      await (kept?.mark ?? start).revert();
    } catch (error) {
      if (isNew) throw error;
      // An earlier test has stopped or broken the network.
      await this.close();
      return this.reset(setUp);
    }
    if (kept || !setUp) return { net, fixture: kept?.fixture };

    this.prepared.delete(setUp);
    await last?.mark.release();
    const fixture = await this.run(setUp, net);
    const mark = await net.checkpoint();
    this.prepared.set(setUp, { fixture, mark, hasChanged: watchForChange(fixture) });
    return { net, fixture };
  }

  private async open(): Promise<Running> {
    const net = await Devnet.start({ ...this.options, throwaway: true, detach: false });
    // The first call waits seconds for the builder, which no test should pay. Some networks take no calls at all.
    const warming = net.fund(1, 1, { dryRun: true, onProgress: () => undefined }).catch(() => undefined);
    const start = await net.checkpoint();
    await warming;
    return { net, start };
  }

  private async run(setUp: SetUp<unknown>, net: Devnet): Promise<unknown> {
    const lease = (this.lease = new Lease(net, 'the set-up'));
    // A fixture may keep this `net`. It then stands for that of the test which is running.
    const given = guardedNet(() => {
      if (this.lease?.hasEnded === false) return this.lease.net;
      // A caller with a lease is a test or a set-up of another network.
      return callers.getStore()?.lease ? net : betweenTests(net);
    });
    try {
      const fixture = callers.run({ lease }, async () => setUp(given));
      if (await settlesWithin(fixture, SET_UP_MINUTES * 60_000)) return await fixture;
      throw new DevnetError('ABORTED', `The set-up of devnetTest did not end in ${SET_UP_MINUTES} minutes`, [
        'look for a call that waits for a block, or a promise that never settles',
      ]);
    } finally {
      lease.end();
    }
  }
}
