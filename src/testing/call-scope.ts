import { AsyncLocalStorage } from 'node:async_hooks';
import { hasCode } from '../errors.js';
import { DevnetError, type Checkpoint, type Devnet } from '../index.js';

/** Finds the scope of the test that makes a call, through its timers and promises, whichever `net` it uses. */
export const callers = new AsyncLocalStorage<{ scope?: CallScope }>();

/** One test, or one set-up, may use the network until its scope ends. */
export class CallScope {
  /** Its calls are cancelled when the scope ends. */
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

/** Makes an object whose members are looked up in `target()` each time that they are used. */
function delegatingTo<Target extends object>(target: () => Target, own: Partial<Target> = {}): Target {
  const get = (_: Target, key: string | symbol): unknown => {
    if (Object.hasOwn(own, key)) return Reflect.get(own, key);
    const member: unknown = Reflect.get(target(), key);
    if (typeof member !== 'function' || key === 'constructor') return member;
    return (...parameters: unknown[]): unknown =>
      Reflect.apply(Reflect.get(target(), key) as never, target(), parameters);
  };
  return new Proxy(target(), { get });
}

/** These calls leave nothing on the chain for a revert to undo. */
const ALLOWED_BETWEEN_TESTS = [
  ...(['status', 'env', 'events', 'logs', 'accounts', 'address', 'checksum', 'edition'] as const),
  ...(['wait', 'view', 'mapping', 'entries', 'records', 'hash', 'sign', 'stopped', 'stop', 'clean'] as const),
];

/** `beforeAll` and `afterAll` get a network that refuses changes, since the next test's revert would undo them. */
export function betweenTests(net: Devnet): Devnet {
  const message =
    'The call was refused, since it is outside the set-up and the tests of devnetTest, and the chain goes back before each test. Move it into the set-up, `beforeEach` or a test';
  const refusing = net.until(AbortSignal.abort(new DevnetError('USAGE', message)));
  return delegatingTo(() => refusing, {
    ...Object.fromEntries(ALLOWED_BETWEEN_TESTS.map((name) => [name, net[name].bind(net)])),
    snapshots: { ...net.snapshots, restore: (...given) => refusing.snapshots.restore(...given) },
    stake: { ...refusing.stake, show: (options) => net.stake.show(options) },
  });
}

/** Makes the `net` that users get. A call goes to `source()`, unless its test or set-up has ended. */
export function guardedNet(source: () => Devnet): Devnet {
  const current = (): Devnet => {
    const caller = callers.getStore()?.scope;
    return caller?.hasEnded ? caller.net : source();
  };
  return delegatingTo(current, {
    snapshots: delegatingTo(() => current().snapshots),
    stake: delegatingTo(() => current().stake),
    node: (name) => delegatingTo(() => current().node(name)),
    // A checkpoint that the set-up takes serves all tests after it, so none of them can release it.
    checkpoint: async (options): Promise<Checkpoint> => {
      const checkpoint = await current().checkpoint(options);
      const revert: Checkpoint['revert'] = async (given) => void (await current().revert(checkpoint.name, given));
      const release = (): Promise<void> =>
        checkpoint.release().catch((error: unknown) => {
          if (!hasCode(error, 'ABORTED')) throw error;
        });
      return { ...checkpoint, revert, release, [Symbol.asyncDispose]: release };
    },
  });
}
