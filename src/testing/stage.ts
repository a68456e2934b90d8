import { Devnet, type Checkpoint, type StartOptions } from '../index.js';
import { Queue } from '../support/async.js';

export type SetUp<Fixture> = (net: Devnet) => Promise<Fixture> | Fixture;

/** One worker's network, which its tests use in turn, each from the state that its fixture left. */
export class Stage {
  private opening?: Promise<{ net: Devnet; start: Checkpoint }>;
  private readonly scenes = new Map<unknown, Promise<{ fixture: unknown; mark: Checkpoint }>>();
  private readonly turns = new Queue();

  constructor(private readonly options: StartOptions) {}

  play<Fixture>(
    setUp: SetUp<Fixture> | undefined,
    test: (net: Devnet, fixture: Fixture) => Promise<void>,
  ): Promise<void> {
    return this.turns.run(async () => {
      const { net, start } = await (this.opening ??= this.open());
      const scene = this.scenes.get(setUp) ?? this.prepare(net, start, setUp);
      this.scenes.set(setUp, scene);
      const { fixture, mark } = await scene;
      await mark.revert();
      await test(net, fixture as Fixture);
    });
  }

  async close(): Promise<void> {
    const { opening } = this;
    this.opening = undefined;
    this.scenes.clear();
    await (await opening?.catch(() => undefined))?.net.stop();
  }

  private async open(): Promise<{ net: Devnet; start: Checkpoint }> {
    const net = await Devnet.start({ ...this.options, throwaway: true, detach: false });
    return { net, start: await net.checkpoint() };
  }

  private async prepare<Fixture>(
    net: Devnet,
    start: Checkpoint,
    setUp?: SetUp<Fixture>,
  ): Promise<{ fixture: unknown; mark: Checkpoint }> {
    if (!setUp) return { fixture: undefined, mark: start };
    await start.revert();
    return { fixture: await setUp(net), mark: await net.checkpoint() };
  }
}
