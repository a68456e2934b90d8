// The entry `aleo-devnet/vitest`.
import { isDeepStrictEqual } from 'node:util';
import { test, type TestAPI } from 'vitest';
import { DevnetError, type Devnet, type StartOptions } from '../index.js';
import { addMatchers } from './matchers.js';
import { raiseDefaultTimeouts, withEachTry } from './runner.js';
import { SharedNetwork, type SetUp, type Turn } from './shared-network.js';

export { expect } from 'vitest';
export type {} from './matchers.js';

export interface DevnetContext<Fixture> {
  /** Its calls are cancelled when the test ends. */
  net: Devnet;
  /** What the set-up returned. */
  fixture: Fixture;
}

const networks: SharedNetwork[] = [];
const turns = new WeakMap<object, Promise<Turn>>();
const expectedToFail = new WeakSet<object>();

addMatchers();

// Vitest takes a worker's fixture only outside `describe`, and reads a fixture's needs from its first parameter.
const base = test.extend<{ devnetNetworks: undefined; net?: Devnet; fixture?: object }>({
  devnetNetworks: [
    // eslint-disable-next-line no-empty-pattern
    ({}, use) => use(undefined).finally(() => Promise.all(networks.map((network) => network.close()))),
    { scope: 'worker', auto: true },
  ],
  net: async ({ task }, use) => use((await turnOf(task))?.net),
  fixture: async ({ task }, use) => use((await turnOf(task))?.fixture as object),
});

/** The hook that began the turn reports its failure. Vitest 4 would never run a fixture again that has thrown. */
async function turnOf(task: object): Promise<Turn | undefined> {
  return turns.get(task)?.catch(() => undefined);
}

function networkFor(options: StartOptions): SharedNetwork {
  const network = networks.find((each) => isDeepStrictEqual(each.options, options)) ?? new SharedNetwork(options);
  if (!networks.includes(network)) networks.push(network);
  return network;
}

/**
 * A `test` whose tests get `{ net, fixture }`. The network is a throwaway with the settings of `devnet.yaml`, one for
 * each worker. `setUp` runs once, and before each test the chain goes back to the state that it left. It runs again if
 * it has failed, or if a test has changed the fixture or stopped the network.
 */
export function devnetTest<Fixture = undefined>(
  setUp?: SetUp<Fixture>,
  options: StartOptions = {},
): TestAPI<DevnetContext<Fixture>> {
  if (setUp != null && typeof setUp !== 'function') {
    throw new DevnetError('USAGE', 'The set-up must be a function. For none, write devnetTest(undefined, options)');
  }
  raiseDefaultTimeouts();
  const network = networkFor({ ...options });
  return withEachTry(base.extend({}), async (context) => {
    const { task } = context;
    const turn = network.begin(task.name, setUp);
    turns.set(task, turn);
    // `test.fails` expects a failure of the test, and must not pass on one of the set-up.
    if (task.fails) expectedToFail.add(task);
    Object.assign(task, { fails: false });
    const { net, fixture, lease } = await turn;
    Object.assign(task, { fails: expectedToFail.has(task) });
    // After an `afterEach` that throws, vitest 3 gives a retry the fixtures of the try before.
    Object.assign(context, { net, fixture });
    return lease;
  }) as unknown as TestAPI<DevnetContext<Fixture>>;
}
