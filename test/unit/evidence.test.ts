import { closeSync, existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { releaseOf } from '../../scripts/lib/release.js';
import { failureOf } from '../../src/builder/failures.js';
import { Halt } from '../../src/builder/halts.js';
import { notRunningError } from '../../src/connection/errors.js';
import { DevnetError, systemCode } from '../../src/errors.js';
import { NetworkFolder } from '../../src/storage/folder.js';
import { adviseNodeLogs, keptLogsOf, liveLogsAdvice } from '../../src/storage/kept-logs.js';
import { exitFailure } from '../../src/health/node-failure.js';
import { openSupervisorLog } from '../../src/storage/supervisor-log.js';
import { recordOf } from '../../src/support/processes.js';
import { errorLines } from '../../src/ui/messages.js';
import { sandbox } from '../support/sandbox.js';

const KEY = 'APrivateKey1zkpSecret';
const overTheWire = (error) => DevnetError.fromJSON(JSON.parse(JSON.stringify(error)));

function placeOfTheBug() {
  return new TypeError('a bug', { cause: new RangeError('its root') });
}

describe('an INTERNAL error', () => {
  test('keeps its causes and their stacks, however it is passed on', () => {
    const bug = placeOfTheBug();
    const first = DevnetError.from(bug);
    expect(first.cause).toBe(bug);
    const last = overTheWire(overTheWire(first).withDetails({ programs: [] }).reworded({ message: 'later' }));
    expect(last).toMatchObject({ code: 'INTERNAL', cause: { name: 'TypeError', cause: { message: 'its root' } } });
    expect(last.stack).toMatch(/^DevnetError: later\n\s+at placeOfTheBug/);
    expect(JSON.stringify(errorLines(last))).toMatch(/at placeOfTheBug.*Caused by RangeError: its root/);
  });

  test.each([
    ['its message', new Error(`no ${KEY}`)],
    ['a cause', new Error('no', { cause: new Error(KEY) })],
    ['a property', Object.assign(new Error('no'), { request: { signer: { privateKey: KEY } } })],
    ['thrown text', KEY],
    ['a thrown object', { KEY }],
  ])('shows no key from %s', (_, thrown) => {
    const error = DevnetError.from(thrown);
    expect(inspect(error, { depth: null }) + JSON.stringify([error, errorLines(error)])).not.toContain(KEY);
  });

  test('can be made of a frozen error that is its own cause', () => {
    const bug = new Error('round');
    bug.cause = bug;
    expect(overTheWire(DevnetError.from(Object.freeze(bug))).cause.message).toBe('round');
  });
});

test('an expected failure has no cause in its JSON', () => {
  expect(Object.keys(new DevnetError('USAGE', 'no').toJSON())).toEqual(['code', 'message', 'suggestions']);
});

test('an error from another realm is recognised', () => {
  const missing = runInNewContext("Object.assign(new Error('no file'), { code: 'ENOENT', path: '.env' })");
  expect(systemCode(missing)).toBe('ENOENT');
  expect(DevnetError.from(missing)).toMatchObject({ code: 'FILE_UNREADABLE', message: 'no file' });
});

test.each([
  ['text from the SDK', 'bad input', 'INVALID_CALL'],
  ['a halt', new Halt('overflow', false), 'INVALID_CALL'],
  ['a trap', new WebAssembly.RuntimeError('unreachable'), 'BUILDER_FAILED'],
  ['a TypeError', new TypeError('undefined is not a function'), 'INTERNAL'],
  ['a freed handle', new Error('null pointer passed to rust'), 'INTERNAL'],
])('in the builder, %s is blamed rightly', (_, thrown, code) => {
  const error = failureOf(thrown, 'execution');
  expect([error.code, error.cause !== undefined]).toEqual([code, code !== 'INVALID_CALL']);
});

test("a throwaway's logs are copied after a fault, and for nothing else", () => {
  const box = sandbox();
  const folder = NetworkFolder.throwaway({ storage: '.' }, box.dir);
  const inside = folder.path.slice(box.dir.length);
  box.write({ [`${inside}/supervisor.log`]: '', [`${inside}/logs/devnode.log`]: 'a line\n' });
  expect(liveLogsAdvice(folder)).toContain('its logs go when it stops');
  exitFailure(folder, 'devnode', 'devnode 1', 'SIGKILL');
  expect(existsSync(keptLogsOf(folder))).toBe(false);

  expect(adviseNodeLogs(folder)).toEqual([`see the logs in ${keptLogsOf(folder)}`]);
  expect(readdirSync(keptLogsOf(folder))).toEqual(['devnode.log', 'supervisor.log']);
  expect(adviseNodeLogs(new NetworkFolder(box.dir, 'mine'), 'devnode')[0]).toContain('logs devnode --name mine');
});

test('a network that is not running points to those that are', () => {
  const box = sandbox();
  const supervisors = { live: recordOf(process.pid), dead: { pid: process.pid, startTime: 'earlier' } };
  for (const [name, supervisor] of Object.entries(supervisors)) {
    const folder = box.path(`.devnet/${name}`);
    box.write({ [`.devnet/${name}/network.json`]: {}, [`.devnet/${name}/run.json`]: { folder, supervisor } });
  }
  const { suggestions } = notRunningError(new NetworkFolder(box.dir, 'default'));
  // The sandbox stops the networks that it finds, and this record names the test's own process.
  rmSync(box.path('.devnet'), { recursive: true });
  expect(suggestions.slice(1)).toEqual(['if you mean "live", which is running, add --name live']);
});

test('supervisor.log keeps the end of earlier runs, and no more', () => {
  const box = sandbox().write({ log: `${'old\n'.repeat(500_000)}the last words\n` });
  closeSync(openSupervisorLog(box.path('log')));
  expect(box.read('log').slice(-200)).toMatch(/the last words\n\S+ The supervisor starts/);
  expect(statSync(box.path('log')).size).toBeLessThan(1_001_000);
});

test('a release is its source and its dependencies, wherever it is built', () => {
  const files = { 'package.json': { version: '0.1.0', dependencies: { a: '1' } }, 'src/x/a.ts': 'one\n' };
  const releaseWith = (changes) => releaseOf(sandbox().write({ ...files, ...changes }).dir);
  const release = releaseWith({});
  expect(releaseWith({ 'src/x/a.ts': 'one\r\n', 'src/x/.#a.ts': 'draft', 'README.md': 'words' })).toBe(release);
  expect(releaseWith({ 'src/x/a.ts': 'two\n' })).not.toBe(release);
  expect(releaseWith({ 'package.json': { version: '0.1.0', dependencies: { a: '2' } } })).not.toBe(release);
});
