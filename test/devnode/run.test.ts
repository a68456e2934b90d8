import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { SLEEPER, untilAdopted } from '../support/adoption.js';
import { CLI, isFree, printed, ROOT, sandbox } from '../support/sandbox.js';

const run = (...command) => ['run', '--no-warm-builder', '--', ...command];
/** Mines through a nested CLI, so that two runs on one chain would show. */
const REPORT = run('sh', '-c', `"${CLI}" advance 2 >&2 && "${CLI}" status --json`);

async function expectSeparate(box, results) {
  const statuses = results.map(({ stdout, stderr }) => JSON.parse(stdout || JSON.stringify({ stderr })));
  expect(statuses).toMatchObject(results.map(() => ({ height: 24 })));
  expect(new Set(statuses.map((status) => status.folder)).size).toBe(results.length);
  await box.expectNothingLeft();
  expect(readdirSync(box.dir)).toEqual([]);
  return statuses.map((status) => Number(new URL(status.endpoint).port));
}

test('four runs at once share nothing, and leave nothing', async () => {
  const box = sandbox();
  const ports = await expectSeparate(box, await Promise.all([1, 2, 3, 4].map(() => box.spawn(REPORT))));
  expect(new Set(ports).size).toBe(4);
  expect(await Promise.all(ports.map(isFree))).toEqual([true, true, true, true]);
});

test("the command's exit code is passed on, with logs in a folder that is named", async () => {
  const box = sandbox();
  const { exitCode, artifacts } = await box.json(run('sh', '-c', 'echo not json; exit 42', '--json'), 42);
  expect(exitCode).toBe(42);
  expect(readdirSync(artifacts).sort()).toEqual(['logs', 'summary.json']);
  expect(box.processes()).toEqual([]);
});

test('the command gets its arguments in order, and the standard input', async () => {
  const { stdout } = await sandbox().spawn(run('sh', '-c', 'echo "$@" $(cat)', 'sh', 'a', '$b', 'a', '--help'), {
    stdin: 'pipe',
    input: 'typed',
  });
  expect(stdout).toBe('a $b a --help typed');
});

test('a signal reaches the command', async () => {
  const box = sandbox();
  const child = box.spawn(run('sh', '-c', 'trap "exit 9" TERM; echo waiting; sleep 300 & wait'));
  await printed(child, /waiting/);
  process.kill(child.pid, 'SIGTERM');
  expect((await child).exitCode).toBe(9);
  await box.expectNothingLeft();
});

test('SIGKILL of run takes the network, the command and the folder with it', async () => {
  const box = sandbox();
  const child = box.spawn(run('sh', '-c', SLEEPER));
  await untilAdopted(child);
  process.kill(child.pid, 'SIGKILL');
  await box.expectNothingLeft();
});

test('a plain SDK script needs only the exported environment', async () => {
  const box = sandbox().write({
    'script.mjs': `import { Account, AleoNetworkClient, getOrInitConsensusVersionTestHeights } from '@provablehq/sdk';
getOrInitConsensusVersionTestHeights(process.env.CONSENSUS_VERSION_HEIGHTS);
const client = new AleoNetworkClient(process.env.ENDPOINT);
const address = new Account({ privateKey: process.env.PRIVATE_KEY }).address().to_string();
console.log(await client.getLatestHeight(), (await client.getPublicBalance(address)) > 1e12);`,
  });
  symlinkSync(join(ROOT, 'node_modules'), box.path('node_modules'));
  expect((await box.spawn(run(process.execPath, 'script.mjs'))).stdout).toMatch(/^22 true$/m);
});

test('the library runs two networks in one process, prints nothing, changes no global, and can be cancelled', async () => {
  const box = sandbox().write({
    'script.mjs': `import assert from 'node:assert';
const footprint = () => [fetch, setTimeout, process.emit, process.reallyExit, ...['SIGINT', 'SIGTERM', 'exit'].map((name) => process.listenerCount(name))];
const before = footprint();
const { Devnet, DevnetError } = await import(${JSON.stringify(join(ROOT, 'dist/index.js'))});
const [one, other] = await Promise.all([Devnet.start({ warmBuilder: false }), Devnet.start({ warmBuilder: false })]);
await one.advance(3);
assert.deepEqual([(await one.status()).height, (await other.status()).height], [25, 22]);
await assert.rejects(one.advance(900, { signal: AbortSignal.timeout(100) }), { code: 'ABORTED' });
const starting = new AbortController();
const onProgress = ({ title }) => title === 'Starting the nodes' && starting.abort();
await assert.rejects(Devnet.start({ cold: true, signal: starting.signal, onProgress }), { code: 'ABORTED' });
await other[Symbol.asyncDispose]();
await assert.rejects(other.env(), (error) => error instanceof DevnetError && error.code === 'NO_NETWORK');
assert.deepEqual(footprint(), before);
// The first network is never stopped, and must go with this process.`,
  });
  expect(
    await execa(process.execPath, ['script.mjs'], { cwd: box.dir, env: box.env, all: true, reject: false }),
  ).toMatchObject({ all: '', exitCode: 0 });
  await box.expectNothingLeft();
});
