// The entry `aleo-devnet/vitest`.
import { test, type TestAPI } from 'vitest';
import type { Devnet, StartOptions } from '../index.js';
import { addMatchers } from './matchers.js';
import { raiseDefaultTimeouts, withEachAttempt } from './runner.js';
import { assertSetUp, WorkerNetworks, type Attempt, type DevnetContext, type SetUp } from './shared-network.js';

export { expect } from 'vitest';
export type {} from './matchers.js';
export type { DevnetContext };

const networks = new WorkerNetworks();
const attempts = new WeakMap<object, Promise<Attempt>>();
const expectedToFail = new WeakSet<object>();

addMatchers();

// Vitest takes a worker's fixture only outside `describe`, and reads a fixture's needs from its first parameter.
const base = test.extend<{ devnetNetworks: undefined; net?: Devnet; fixture?: object }>({
  devnetNetworks: [
    // eslint-disable-next-line no-empty-pattern
    ({}, use) => use(undefined).finally(() => networks.close()),
    { scope: 'worker', auto: true },
  ],
  net: async ({ task }, use) => use((await attemptOf(task))?.net),
  fixture: async ({ task }, use) => use((await attemptOf(task))?.fixture as object),
});

/** The hook that began the attempt reports its failure. Vitest 4 would never run a fixture again that has thrown. */
async function attemptOf(task: object): Promise<Attempt | undefined> {
  return attempts.get(task)?.catch(() => undefined);
}

/**
 * Makes a vitest `test` whose tests get `{ net, fixture }`. Each worker has one throwaway network, with the settings of
 * `devnet.yaml` and `options`. `setUp` runs once, and before each test the chain goes back to the state that it left.
 * It runs again if it has failed, or if a test has changed the fixture or stopped the network.
 * @throws `USAGE` if `setUp` is not a function. A start or a set-up that fails is reported by each test.
 * @example
 * const test = devnetTest(async (net) => ({ user: await net.newSigner() }), { deploy: ['.'] });
 * test('mints', ({ net, fixture }) => net.execute('token', 'mint', [5], { as: fixture.user }));
 */
export function devnetTest<Fixture = undefined>(
  setUp?: SetUp<Fixture>,
  options: StartOptions = {},
): TestAPI<DevnetContext<Fixture>> {
  assertSetUp(setUp);
  raiseDefaultTimeouts();
  const network = networks.with(options);
  return withEachAttempt(base.extend({}), async (context) => {
    const { task } = context;
    const attempt = network.begin(task.name, setUp);
    attempts.set(task, attempt);
    // `test.fails` expects a failure of the test, and must not pass on one of the set-up.
    if (task.fails) expectedToFail.add(task);
    Object.assign(task, { fails: false });
    const { net, fixture, scope } = await attempt;
    Object.assign(task, { fails: expectedToFail.has(task) });
    // After an `afterEach` that throws, vitest 3 gives a retry the fixtures of the attempt before.
    Object.assign(context, { net, fixture });
    return scope;
  }) as unknown as TestAPI<DevnetContext<Fixture>>;
}
