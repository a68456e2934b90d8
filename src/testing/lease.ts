import { AsyncLocalStorage } from 'node:async_hooks';
import { hasCode } from '../errors.js';
import { DevnetError, type Checkpoint, type Devnet } from '../index.js';

/** Follows the work of a test through its timers and promises, whichever `net` that work gets hold of. */
export const callers = new AsyncLocalStorage<{ lease?: Lease }>();

/** The time for which one test, or one set-up, may use the network. */
export class Lease {
  /** Its calls are cancelled when the lease ends. */
  readonly net: Devnet;
  private readonly controller = new AbortController();

  constructor(
    net: Devnet,
    private readonly holder: string,
  ) {
    this.net = net.until(this.controller.signal);
  }

  get hasEnded(): boolean {
    return this.controller.signal.aborted;
  }

  end(): void {
    const message = `The call was cancelled, since ${this.holder} has ended. Put \`await\` before each call, or allow more time`;
    this.controller.abort(new DevnetError('ABORTED', message));
  }
}

/** An object whose members are looked up in `target()` each time that they are used. */
function following<Target extends object>(target: () => Target, own: Partial<Target> = {}): Target {
  const get = (_: Target, key: string | symbol): unknown => {
    if (Object.hasOwn(own, key)) return Reflect.get(own, key);
    const member: unknown = Reflect.get(target(), key);
    if (typeof member !== 'function' || key === 'constructor') return member;
    return (...parameters: unknown[]): unknown =>
      Reflect.apply(Reflect.get(target(), key) as never, target(), parameters);
  };
  return new Proxy(target(), { get });
}

/** The calls that leave nothing on the chain for a revert to undo. */
const LEAVING_NOTHING = [
  ...(['status', 'env', 'events', 'logs', 'accounts', 'address', 'checksum', 'edition'] as const),
  ...(['wait', 'view', 'mapping', 'entries', 'records', 'hash', 'sign', 'stopped', 'stop', 'clean'] as const),
];

/** The network as `beforeAll` and `afterAll` get it. A change would be undone, unseen, before the next test. */
export function betweenTests(net: Devnet): Devnet {
  const message =
    'The call was refused, since it is outside the set-up and the tests of devnetTest, and the chain goes back before each test. Move it into the set-up, `beforeEach` or a test';
  const refusing = net.until(AbortSignal.abort(new DevnetError('USAGE', message)));
  return following(() => refusing, {
    ...Object.fromEntries(LEAVING_NOTHING.map((name) => [name, net[name].bind(net)])),
    snapshots: { ...net.snapshots, restore: (...given) => refusing.snapshots.restore(...given) },
    stake: { ...refusing.stake, show: (options) => net.stake.show(options) },
  });
}

/** The `net` that users get. A call goes to `source()`, unless the test or the set-up that makes it has ended. */
export function guardedNet(source: () => Devnet): Devnet {
  const current = (): Devnet => {
    const caller = callers.getStore()?.lease;
    return caller?.hasEnded ? caller.net : source();
  };
  return following(current, {
    snapshots: following(() => current().snapshots),
    stake: following(() => current().stake),
    node: (name) => following(() => current().node(name)),
    // A checkpoint that the set-up takes serves all tests after it, so none of them can release it.
    checkpoint: async (options): Promise<Checkpoint> => {
      const mark = await current().checkpoint(options);
      const revert: Checkpoint['revert'] = async (given) => void (await current().revert(mark.name, given));
      const release = (): Promise<void> =>
        mark.release().catch((error: unknown) => {
          if (!hasCode(error, 'ABORTED')) throw error;
        });
      return { ...mark, revert, release, [Symbol.asyncDispose]: release };
    },
  });
}
