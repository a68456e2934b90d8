import { isDeepStrictEqual } from 'node:util';
import { Devnet, DevnetError, type Checkpoint, type StartOptions } from '../index.js';
import { settlesWithin } from '../support/async.js';
import { betweenTests, callers, guardedNet, CallScope } from './call-scope.js';
import { watchForChange } from './fixture-contents.js';

export type SetUp<Fixture> = (net: Devnet) => Promise<Fixture> | Fixture;

export interface DevnetContext<Fixture> {
  /** Calls through this network are cancelled when the test ends. */
  net: Devnet;
  /** This is the value that the set-up returned. */
  fixture: Fixture;
}

/** Each attempt at a test gets these. A retry is another attempt. */
export interface Attempt {
  net: Devnet;
  fixture: unknown;
  scope: CallScope;
}

interface Running {
  net: Devnet;
  start: Checkpoint;
}

interface Prepared {
  fixture: unknown;
  checkpoint: Checkpoint;
  hasChanged(): boolean;
}

const SET_UP_MINUTES = 10;

export function assertSetUp(setUp: unknown): void {
  if (setUp != null && typeof setUp !== 'function')
    throw new DevnetError('USAGE', 'The set-up must be a function. For none, write devnetTest(undefined, options)');
}

/** The tests of one worker use this network one at a time, each from the state that its set-up left. */
export class SharedNetwork {
  /** A start that failed is kept, so that each test reports it without waiting for it again. */
  private running?: Promise<Running>;
  private readonly prepared = new Map<SetUp<unknown> | undefined, Prepared>();
  private scope?: CallScope;

  constructor(readonly options: StartOptions) {}

  /** The caller must end the attempt's scope. */
  async begin(testName: string, setUp?: SetUp<unknown>): Promise<Attempt> {
    const { net, fixture } = await this.reset(setUp);
    const scope = (this.scope = new CallScope(net, `the test "${testName}"`));
    return { net: guardedNet(() => scope.net), fixture, scope };
  }

  async close(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    this.prepared.clear();
    await (await running?.catch(() => undefined))?.net.stop();
  }

  private async reset(setUp?: SetUp<unknown>): Promise<{ net: Devnet; fixture: unknown }> {
    const isNew = !this.running;
    const { net, start } = await (this.running ??= this.start());
    const last = this.prepared.get(setUp);
    const kept = last?.hasChanged() ? undefined : last;
    try {
      await (kept?.checkpoint ?? start).revert();
    } catch (error) {
      if (isNew) throw error;
      // An earlier test has stopped or broken the network.
      await this.close();
      return this.reset(setUp);
    }
    if (kept || !setUp) return { net, fixture: kept?.fixture };

    this.prepared.delete(setUp);
    await last?.checkpoint.release();
    const fixture = await this.runSetUp(setUp, net);
    const checkpoint = await net.checkpoint();
    this.prepared.set(setUp, { fixture, checkpoint, hasChanged: watchForChange(fixture) });
    return { net, fixture };
  }

  private async start(): Promise<Running> {
    const net = await Devnet.start({ ...this.options, throwaway: true, detach: false });
    // The first call waits seconds for the builder, which no test should pay. Some networks take no calls at all.
    const warming = net.fund(1, 1, { dryRun: true, onProgress: () => undefined }).catch(() => undefined);
    const start = await net.checkpoint();
    await warming;
    return { net, start };
  }

  private async runSetUp(setUp: SetUp<unknown>, net: Devnet): Promise<unknown> {
    const scope = (this.scope = new CallScope(net, 'the set-up'));
    // A fixture may keep this `net`. It then stands for that of the test which is running.
    const given = guardedNet(() => {
      if (this.scope?.hasEnded === false) return this.scope.net;
      // A caller with a scope is a test or a set-up of another network.
      return callers.getStore()?.scope ? net : betweenTests(net);
    });
    try {
      const fixture = callers.run({ scope }, async () => setUp(given));
      if (await settlesWithin(fixture, SET_UP_MINUTES * 60_000)) return await fixture;
      throw new DevnetError('ABORTED', `The set-up of devnetTest did not end in ${SET_UP_MINUTES} minutes`, [
        'look for a call that waits for a block, or a promise that never settles',
      ]);
    } finally {
      scope.end();
    }
  }
}

/** A worker has one network for each set of options. */
export class WorkerNetworks {
  private readonly networks: SharedNetwork[] = [];

  with(options: StartOptions): SharedNetwork {
    const wanted = { ...options };
    const network = this.networks.find((each) => isDeepStrictEqual(each.options, wanted)) ?? new SharedNetwork(wanted);
    if (!this.networks.includes(network)) this.networks.push(network);
    return network;
  }

  async close(): Promise<void> {
    await Promise.all(this.networks.map((network) => network.close()));
  }
}
