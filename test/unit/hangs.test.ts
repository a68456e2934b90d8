import { describe, expect, test } from 'vitest';
import { HangDetector } from '../../src/health/hangs.js';
import { LogFile } from '../../src/storage/log-file.js';
import { SupervisedNode } from '../../src/supervisor/node.js';
import { eventually, sandbox } from '../support/sandbox.js';

const node = (facts) => ({ name: 'a', state: 'running', height: null, restarts: 0, pid: 1, ...facts });

/** The second at which a boot is given up, if it is within the time. */
function boot(detector, pid, seconds, isIdleAt) {
  for (let second = 0; second <= seconds; second++) {
    const idle = isIdleAt(second) ? ['a'] : [];
    if (detector.observe([node({ pid })], second * 1000, { idle }).length > 0) return second;
  }
  return undefined;
}

describe('a node that boots', () => {
  test('is given up when it stands still, and much later when it is at work', () => {
    expect(boot(new HangDetector(), 1, 999, () => true)).toBe(41);
    expect(boot(new HangDetector(), 1, 999, (second) => second >= 100)).toBe(141);
    expect(boot(new HangDetector(), 1, 999, (second) => second % 30 > 0)).toBe(301);
  });

  test('gets twice the time with each try, until it has answered', () => {
    const detector = new HangDetector();
    expect([1, 2, 3].map((pid) => boot(detector, pid, 1000, () => false))).toEqual([301, 601, undefined]);
    detector.observe([node({ pid: 3, height: 9 })], 0);
    expect(boot(detector, 4, 1000, () => true)).toBe(41);
  });

  test("has only the start's time-out in its first boot, unless it stands still", () => {
    const hangs = (idle) => {
      const detector = new HangDetector();
      return [0, 1e7].flatMap((now) => detector.observe([node()], now, { idle, isStarting: true })).length;
    };
    expect([hangs([]), hangs(['a'])]).toEqual([0, 1]);
  });

  test('is left alone while it is paused', () => {
    const detector = new HangDetector();
    const looks = [0, 1e6].flatMap((now) => detector.observe([node({ state: 'paused' })], now, { idle: ['a'] }));
    expect(looks).toEqual([]);
  });
});

test('while ledgers are reconciled, a node that is behind does not hang', () => {
  const hung = (isStarting) => {
    const detector = new HangDetector();
    const nodes = [node({ height: 3 }), node({ name: 'b', height: 9 })];
    return [0, 41_000].flatMap((now) => detector.observe(nodes, now, { isStarting })).map(({ name }) => name);
  };
  expect([hung(true), hung(false)]).toEqual([[], ['a']]);
});

describe('a supervised node', () => {
  /** Its runtime fails the first requests to signal it. */
  async function started({ failures = 0, usage }) {
    const box = sandbox();
    const launch = async () => {
      let end;
      const ended = new Promise((resolve) => (end = resolve));
      const signal = async (name) => (failures-- > 0 ? Promise.reject(new Error('socket hang up')) : end(name));
      return { ended, signal, usage };
    };
    const hooks = { launch, mayRestart: () => true, isHostDown: () => false, onDeath: () => undefined };
    const supervised = new SupervisedNode({ name: 'a' }, new LogFile(box.path('a.log')), hooks);
    await supervised.perform('start');
    return { supervised, log: () => box.read('a.log') };
  }

  test('that hangs is replaced once its runtime takes requests again', async () => {
    const { supervised, log } = await started({ failures: 4 });
    const hung = supervised.handle;
    supervised.replaceHung('a hang');
    await eventually(() => expect(supervised.restarts).toBe(1), 30);
    expect([await hung.ended, supervised.state]).toEqual(['SIGTERM', 'running']);
    expect(log()).toContain('it could not be ended (socket hang up)');
  });

  test('that cannot be stopped is still known to run', async () => {
    const { supervised } = await started({ failures: 3 });
    const { handle } = supervised;
    await expect(supervised.perform('stop')).rejects.toThrow('socket hang up');
    expect(supervised).toMatchObject({ state: 'running', handle });
  });

  test.each([
    ['uses no CPU', async () => ({ cpuPercent: 0 }), true],
    ['uses some CPU', async () => ({ cpuPercent: 4 }), false],
    ['cannot be measured just now', () => Promise.reject(new Error('socket hang up')), false],
    ['runs where nothing is measured', undefined, false],
  ])('that %s, and logs nothing, is idle or not', async (_, usage, isIdle) => {
    const { supervised } = await started({ usage });
    // The first look sees the line that marks its start.
    expect([await supervised.isIdle(), await supervised.isIdle()]).toEqual([false, isIdle]);
  });
});
