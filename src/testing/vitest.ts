// The entry `aleo-devnet/vitest`.
import { test, vi, type TestAPI } from 'vitest';
import type { Devnet, StartOptions } from '../index.js';
import { addMatchers } from './matchers.js';
import { Stage, type SetUp } from './stage.js';

export { expect } from 'vitest';
export type {} from './matchers.js';

/** A worker's first test also waits for the network and the fixture. */
const TEST_TIMEOUT_MS = 600_000;

export interface DevnetContext<Fixture> {
  net: Devnet;
  /** What the set-up returned. */
  fixture: Fixture;
}

interface Fixtures extends DevnetContext<object | undefined> {
  devnetStage: Stage;
  devnetScene: DevnetContext<object | undefined>;
}

const stages = new Map<string, Stage>();

/**
 * A `test` whose tests get `{ net, fixture }`. The network is a throwaway with the settings of `devnet.yaml`, one for
 * each worker. `setUp` runs once, and before each test the chain goes back to the state that it left.
 */
export function devnetTest<Fixture = undefined>(
  setUp?: SetUp<Fixture>,
  options: StartOptions = {},
): TestAPI<DevnetContext<Fixture>> {
  addMatchers();
  vi.setConfig({ testTimeout: TEST_TIMEOUT_MS });
  const key = JSON.stringify(options);
  const stage = stages.get(key) ?? new Stage(options);
  stages.set(key, stage);

  // Vitest reads a fixture's needs from the pattern of its first parameter.
  return test.extend<Fixtures>({
    // eslint-disable-next-line no-empty-pattern
    devnetStage: [({}, use) => use(stage).finally(() => stage.close()), { scope: 'worker' }],
    devnetScene: ({ devnetStage }, use) =>
      devnetStage.play(setUp, (net, fixture) => use({ net, fixture: fixture as object })),
    net: ({ devnetScene }, use) => use(devnetScene.net),
    fixture: ({ devnetScene }, use) => use(devnetScene.fixture),
  }) as unknown as TestAPI<DevnetContext<Fixture>>;
}
