// The entry `aleo-devnet/playwright`.
import {
  test,
  type PlaywrightTestArgs,
  type PlaywrightTestOptions,
  type PlaywrightWorkerArgs,
  type PlaywrightWorkerOptions,
  type TestType,
} from '@playwright/test';
import type { StartOptions } from '../index.js';
import { addWallet, type Wallet } from './page-wallet.js';
import { assertSetUp, WorkerNetworks, type Attempt, type DevnetContext, type SetUp } from './shared-network.js';
import type { WalletOptions } from './wallet-script.js';

export { expect } from '@playwright/test';
export { addWallet, type Wallet, type WalletOptions };

export interface DevnetFixtures<Fixture> extends DevnetContext<Fixture> {
  /** Controls the wallet, which every page of the test's context has. */
  wallet: Wallet;
}

export type DevnetTest<Fixture> = TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & DevnetFixtures<Fixture>,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions
>;

// A start and a set-up have limits of their own, so they take nothing from the time of the test that comes first.
const UNTIMED = { timeout: 0 };

// Files share a worker only if their worker fixtures are the same ones, so this one is made once.
const base = test.extend<object, { devnetNetworks: WorkerNetworks }>({
  devnetNetworks: [
    // Playwright reads a fixture's needs from its first parameter.
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const networks = new WorkerNetworks();
      await use(networks);
      await networks.close();
    },
    { scope: 'worker', ...UNTIMED },
  ],
});

/**
 * Makes a Playwright `test` whose pages have the development wallet, and whose tests get `{ net, fixture, wallet }`.
 * Each worker has one throwaway network, with the settings of `devnet.yaml` and `options`. `setUp` runs once, and
 * before each test the chain goes back to the state that it left.
 * @throws `USAGE` if `setUp` is not a function. A start or a set-up that fails is reported by each test.
 * @example
 * const test = devnetTest((net) => net.execute('token', 'mint', [5]), { account: 1 });
 * test('shows the balance', async ({ page }) => { await page.goto('/'); });
 */
export function devnetTest<Fixture = undefined>(
  setUp?: SetUp<Fixture>,
  options: StartOptions & WalletOptions = {},
): DevnetTest<Fixture> {
  assertSetUp(setUp);
  const { account, ...startOptions } = options;
  const wallets = new WeakMap<object, Wallet>();
  return base.extend<DevnetFixtures<unknown> & { devnetAttempt: Attempt }>({
    devnetAttempt: [
      async ({ devnetNetworks }, use, { title }) => {
        const attempt = await devnetNetworks.with(startOptions).begin(title, setUp);
        await use(attempt);
        attempt.scope.end();
      },
      { auto: true, ...UNTIMED },
    ],
    net: ({ devnetAttempt }, use) => use(devnetAttempt.net),
    fixture: ({ devnetAttempt }: { devnetAttempt: Attempt }, use: (fixture: unknown) => Promise<void>) =>
      use(devnetAttempt.fixture),
    context: async ({ context, net }, use) => {
      wallets.set(context, await addWallet(context, net, { account }));
      await use(context);
    },
    wallet: ({ context }, use) => use(wallets.get(context) as Wallet),
  }) as DevnetTest<Fixture>;
}
