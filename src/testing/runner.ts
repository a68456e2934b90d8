// Fixtures run inside the time-outs of a test and its hooks, so the kit prepares each test through vitest's runner.
import * as vitest from 'vitest';
import type { RunnerTestCase, RunnerTestSuite, TestContext } from 'vitest';
import { callers, type CallScope } from './call-scope.js';

/** Readies one attempt at a test. A retry is another attempt. */
type BeginAttempt = (context: TestContext) => Promise<CallScope>;

interface Runner {
  getCurrentSuite(): { tasks: { type: string }[] };
  getSuiteHooks(suite: RunnerTestSuite): { beforeEach: unknown[]; aroundEach?: unknown[] };
}

const DEFAULT_TIMEOUTS = { testTimeout: 5000, hookTimeout: 10_000 };
const TIMEOUT_MS = 600_000;
const AROUND_TIMEOUT = Symbol.for('VITEST_AROUND_TIMEOUT');

/** Before vitest 4.1 these are in `vitest/suite`, which vitest 5 lacks. */
async function loadRunner(): Promise<Runner> {
  if ('TestRunner' in vitest) return vitest.TestRunner;
  const entry = ['vitest', 'suite'].join('/');
  const suite = (await import(/* @vite-ignore */ entry)) as Runner & { getHooks: Runner['getSuiteHooks'] };
  return { getCurrentSuite: suite.getCurrentSuite, getSuiteHooks: suite.getHooks };
}

const runner = await loadRunner();
// Node follows promises only from a storage's first use. Were that the `enterWith` below, the first test's scope
// would leak into the runner's own promises, and so into `beforeAll` and `afterAll`.
callers.run({}, () => undefined);
const beginByTask = new WeakMap<object, BeginAttempt>();

const aroundEach = Object.assign(
  async (runTest: () => Promise<void>, context: TestContext): Promise<void> => {
    const scope = await beginByTask.get(context.task)?.(context);
    await callers.run({ scope }, runTest).finally(() => scope?.end());
  },
  { [AROUND_TIMEOUT]: 0 },
);

/** This hook serves the versions of vitest that have no `aroundEach`. */
async function beforeEach(context: TestContext): Promise<void> {
  const caller: { scope?: CallScope } = {};
  // The test inherits this only if it is entered before the first `await`.
  callers.enterWith(caller);
  caller.scope = await beginByTask.get(context.task)?.(context);
  context.onTestFinished(() => caller.scope?.end());
}

/** A hook that is put straight in the file's list comes before the user's, and has no time-out. */
function addHook(file: RunnerTestSuite): void {
  const hooks = runner.getSuiteHooks(file);
  const [list, hook] = hooks.aroundEach ? [hooks.aroundEach, aroundEach] : [hooks.beforeEach, beforeEach];
  if (!list.includes(hook)) list.unshift(hook);
}

function registerTest(task: RunnerTestCase, begin: BeginAttempt): void {
  beginByTask.set(task, begin);
  // Tests that waited for their turn at the chain would hold all of vitest's slots, and mislead the global `expect`.
  for (let each: RunnerTestCase | RunnerTestSuite | undefined = task; each; each = each.suite) each.concurrent = false;
  vitest.beforeAll(() => addHook(task.file));
}

/** Calls can take longer than vitest's defaults allow. A time-out that the user has set stays. */
export function raiseDefaultTimeouts(): void {
  const { __vitest_worker__: worker } = globalThis as { __vitest_worker__?: { config: Record<string, unknown> } };
  for (const [name, value] of Object.entries(DEFAULT_TIMEOUTS)) {
    if ((worker?.config[name] ?? value) !== value) continue;
    vitest.vi.setConfig({ [name]: TIMEOUT_MS });
    // Without isolation, `setConfig` of vitest 3 reaches only the settings of the worker's first file.
    if (worker) worker.config[name] = TIMEOUT_MS;
  }
}

/**
 * Wraps a `test` so that its tests run one at a time, each attempt after `begin`. That holds for `test.concurrent`,
 * `test.extend` and the like too. It works at each use, since files that are not isolated can share one `test`.
 */
export function withEachAttempt<Api extends object>(api: Api, begin: BeginAttempt): Api {
  const wrap = (value: unknown): unknown => (typeof value === 'function' ? withEachAttempt(value, begin) : value);
  return new Proxy(api, {
    get: (target, key) => (typeof key === 'string' ? wrap(Reflect.get(target, key)) : Reflect.get(target, key)),
    apply(target, self, parameters): unknown {
      raiseDefaultTimeouts();
      const { tasks } = runner.getCurrentSuite();
      const known = tasks.length;
      const result: unknown = Reflect.apply(target as never, self, parameters);
      for (const task of tasks.slice(known)) if (task.type === 'test') registerTest(task as RunnerTestCase, begin);
      return wrap(result);
    },
  });
}
