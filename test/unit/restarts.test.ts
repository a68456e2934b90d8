import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { SupervisedNode } from '../../src/supervisor/node.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => void vi.useRealTimers());

/** A running node whose processes end when the test says so. */
async function runningNode(overrides = {}) {
  let end;
  const launch = vi.fn(async () => ({
    ended: new Promise((resolve) => (end = resolve)),
    signal: async (name) => end(name),
  }));
  const hooks = {
    launch,
    mayRestart: () => true,
    isHostDown: () => false,
    onDeath: () => undefined,
    exitFailure: (ending) => new Error(ending),
    ...overrides,
  };
  const node = new SupervisedNode({ name: 'a' }, { write: () => undefined }, hooks);
  await node.perform('start');
  const crash = async () => {
    end('exit code 1');
    await vi.advanceTimersByTimeAsync(0);
  };
  return { node, launch, crash };
}

/** Lets the next timer fire, and gives the milliseconds that it was set for. */
async function nextWait() {
  const before = performance.now();
  await vi.advanceTimersToNextTimerAsync();
  return performance.now() - before;
}

test('each crash in a row doubles the wait, and the sixth leaves the node down', async () => {
  const { node, crash } = await runningNode();
  for (const wait of [500, 1000, 2000, 4000, 8000]) {
    await crash();
    expect([node.state, await nextWait(), node.state]).toEqual(['restarting', wait, 'running']);
  }
  await crash();
  expect(node).toMatchObject({ state: 'failed', restarts: 5, failure: { message: 'exit code 1, 6 times in a row' } });
  expect(vi.getTimerCount()).toBe(0);
});

test.each([
  ['a crash after 29 s', 1000, ({ crash }) => vi.advanceTimersByTimeAsync(29_000).then(crash)],
  ['a crash after 31 s', 500, ({ crash }) => vi.advanceTimersByTimeAsync(31_000).then(crash)],
  ['a kill on request', 500, ({ node }) => node.perform('kill')],
  [
    'a crash of a spare that has taken over',
    500,
    async ({ node, launch, crash }) => node.replaceProcess(await launch(), async () => undefined).then(crash),
  ],
])('as a second death, %s waits %i ms', async (_, wait, die) => {
  const running = await runningNode();
  await running.crash();
  await nextWait();
  await die(running);
  expect(await nextWait()).toBe(wait);
});

test('a stop during the back-off cancels the restart', async () => {
  const { node, launch, crash } = await runningNode();
  await crash();
  await node.perform('stop');
  await vi.advanceTimersByTimeAsync(60_000);
  expect([node.state, launch.mock.calls.length]).toEqual(['stopped', 1]);
});

test('a manual start that fails leaves the restart due', async () => {
  const { node, launch, crash } = await runningNode();
  await crash();
  launch.mockRejectedValueOnce(new Error('no room'));
  await expect(node.perform('start')).rejects.toThrow('no room');
  expect([await nextWait(), node.state]).toEqual([500, 'running']);
});

test('a restart that cannot launch counts as one more crash', async () => {
  const { node, launch, crash } = await runningNode();
  launch.mockRejectedValueOnce(new Error('no room'));
  await crash();
  await nextWait();
  expect([node.lastEnding, await nextWait(), node.state]).toEqual(['a failure to start (no room)', 1000, 'running']);
});

test('a node waits for its host for as long as that is down', async () => {
  let isDown = true;
  const { node, crash } = await runningNode({ isHostDown: () => isDown });
  await crash();
  await vi.advanceTimersByTimeAsync(600_000);
  expect(node).toMatchObject({ state: 'restarting', restarts: 0 });
  isDown = false;
  await nextWait();
  expect(node).toMatchObject({ state: 'running', restarts: 1 });
});

test('where restarts are off, the first crash is a failure', async () => {
  const { node, crash } = await runningNode({ mayRestart: () => false });
  await crash();
  expect(node).toMatchObject({ state: 'failed', failure: { message: 'exit code 1' } });
});
