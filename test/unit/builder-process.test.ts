import { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';
import { setImmediate as settle } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { BuilderProcess } from '../../src/builder/process.js';

const [IDLE_MS, HANG_MS, QUIET_MS] = [900_000, 3000, 10_000];
const job = (name, request = {}) => ({ name, request });

class FakeProcess extends EventEmitter {
  jobs = [];
  stderr = new PassThrough({ encoding: 'utf8' });
  exitCode = null;
  signalCode = null;

  constructor(pid) {
    super();
    this.pid = pid;
  }

  send(message) {
    this.jobs.push(message);
  }

  kill(signal) {
    if (this.stderr.writableEnded) return false;
    this.signalCode = signal;
    this.exit(null);
    return true;
  }

  exit(code, output = '') {
    this.exitCode = code;
    this.stderr.end(output);
    queueMicrotask(() => this.emit('exit'));
  }
}

/** A builder whose processes answer, and whose timers fire, only when the test says so. */
function setUp(options = {}) {
  const [processes, timers, pids] = [[], new Set(), []];
  const onChange = () => pids.push(builder.pid);
  const system = {
    fork: () => (processes[processes.length] = new FakeProcess(processes.length + 1)),
    after(milliseconds, action) {
      const timer = { milliseconds, action };
      timers.add(timer);
      return () => timers.delete(timer);
    },
  };
  const builder = new BuilderProcess({}, { idleMs: IDLE_MS, hangMs: HANG_MS, onChange, ...options }, system);
  const pending = () => [...timers].map((timer) => timer.milliseconds);

  /** Lets the builder react, by turns of the event loop and never by the clock. Gives the newest process. */
  async function settled() {
    for (let turn = 0; turn < 20; turn++) await settle();
    return processes.at(-1);
  }
  async function answer(message) {
    (await settled()).emit('message', message);
  }
  async function fire(milliseconds) {
    await settled();
    expect(pending()).toContain(milliseconds);
    const timer = [...timers].find((each) => each.milliseconds === milliseconds);
    timers.delete(timer);
    timer.action();
  }
  const run = (...parts) => builder.run(job(...parts)).catch((error) => error);
  const complete = async (name, message) => (await Promise.all([run(name), answer(message)]))[0];
  return { builder, processes, pids, pending, settled, answer, fire, run, complete };
}

test('one process starts at the first job, and gets the jobs one at a time', async () => {
  const { processes, pids, settled, answer, run } = setUp();
  expect(processes).toEqual([]);
  const results = Promise.all([run('sign', { value: '1u8' }), run('newAccount', null)]);
  expect((await settled()).jobs).toEqual([job('sign', { value: '1u8' })]);
  await answer({ result: 'first' });
  await answer({ result: null });
  expect(await results).toEqual(['first', null]);
  expect([processes[0].jobs.length, pids]).toEqual([2, [1]]);
});

test.each([
  ['INVALID_CALL', 1],
  ['BUILDER_FAILED', 2],
  ['PROVING_KEYS_UNAVAILABLE', 2],
  ['INTERNAL', 2],
])('a job that fails with %s is not repeated, and the next runs in process %i', async (code, pid) => {
  const { builder, processes, complete } = setUp();
  const error = { code, message: 'no', suggestions: ['try this'] };
  expect((await complete('sign', { error })).toJSON()).toEqual(error);
  expect(await complete('address', { result: 'aleo1' })).toBe('aleo1');
  expect([builder.pid, processes.flatMap(({ jobs }) => jobs)]).toEqual([pid, [job('sign'), job('address')]]);
});

test('a job whose process crashes runs again in a new one', async () => {
  const { processes, pids, settled, answer, run } = setUp();
  const result = run('sign');
  (await settled()).exit(1);
  await answer({ result: 'signed' });
  expect(await result).toBe('signed');
  expect(processes.map(({ jobs }) => jobs)).toEqual([[job('sign')], [job('sign')]]);
  expect(pids).toEqual([1, undefined, 2]);
});

test("a second crash fails the job, with the last process's exit code and output", async () => {
  const { processes, settled, run } = setUp();
  const result = run('sign');
  (await settled()).exit(1, 'earlier output');
  (await settled()).exit(7, 'out of memory');
  expect(await result).toMatchObject({
    code: 'BUILDER_FAILED',
    message: expect.stringMatching(/died twice on this job, with exit code 7\. Its output ends:\s+out of memory$/),
  });
  expect(processes).toHaveLength(2);
});

test.each([
  [false, HANG_MS],
  [true, HANG_MS * 10],
])('a job with prove: %s counts as hung after %i ms, and its process is killed', async (prove, limit) => {
  const { processes, fire, run } = setUp();
  const result = run('execution', { prove });
  await fire(limit);
  expect(await result).toMatchObject({ code: 'BUILDER_FAILED', message: expect.stringContaining(`${limit / 1000} s`) });
  expect(processes.map(({ signalCode }) => signalCode)).toEqual(['SIGKILL']);
});

test('an idle process is killed, a busy one is not, and the next job starts another', async () => {
  const { builder, processes, pending, settled, answer, fire, run, complete } = setUp();
  await complete('sign', { result: 1 });
  expect(pending()).toEqual([IDLE_MS]);
  const second = run('sign');
  await settled();
  expect(pending()).toEqual([HANG_MS]);
  await Promise.all([second, answer({ result: 2 })]);

  await fire(IDLE_MS);
  await settled();
  expect([builder.pid, processes[0].signalCode]).toEqual([undefined, 'SIGKILL']);
  expect([await complete('sign', { result: 3 }), builder.pid]).toEqual([3, 2]);
});

test.each([
  [false, QUIET_MS],
  [true, 0],
])('with expectsDeployment: %s, deployments are warmed up once, after %i ms', async (expectsDeployment, delay) => {
  const { builder, processes, answer, fire } = setUp({ expectsDeployment });
  await Promise.all([builder.warmUp(false), answer({ result: null })]);
  await fire(delay);
  await answer({ result: null });
  await fire(delay);
  await builder.warmUp(false);
  expect(processes[0].jobs).toEqual([false, true].map((deployments) => job('warmUp', { deployments })));
});

test('closing fails the running job and the waiting one, and starts no other process', async () => {
  const { builder, processes, settled, run } = setUp();
  const results = Promise.all([run('sign'), run('address')]);
  await settled();
  await builder.close();
  const stopped = 'The transaction builder was stopped during this job';
  expect((await results).map(({ message }) => message)).toEqual([stopped, stopped]);
  expect(processes.map(({ signalCode }) => signalCode)).toEqual(['SIGKILL']);
});
