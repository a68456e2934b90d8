import { cpSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, expect, test } from 'vitest';
import { CALL_FIXTURES, PURSE_AND_JAR } from '../support/calls.js';
import { program } from '../support/programs.js';
import { ACCOUNTS, CLI, rest, ROOT, sandbox, sharedSandbox } from '../support/sandbox.js';
import { watching } from '../support/watching.js';

const shared = sharedSandbox();
let net;

// The test kit's workers start from the chain that this leaves in the cache.
beforeAll(async () => {
  net = await shared.start({ deploy: PURSE_AND_JAR });
});

test('a revert takes the chain back to its checkpoint, again and again, behind one endpoint', async () => {
  const { endpoint } = await net.status();
  const count = (amount) => net.execute('coin_purse', 'count', [amount]);
  const total = () => net.mapping('coin_purse', 'minted', ACCOUNTS[0], { decode: true });
  await count(5);
  await using mark = await net.checkpoint();

  for (const revert of [() => mark.revert(), () => shared.json(`revert ${mark.name}`)]) {
    await count(2);
    expect(await total()).toBe(7n);
    await revert();
    expect([await total(), await rest(endpoint, 'block/height/latest')]).toEqual([5n, mark.height]);
  }
});

const SUITE = `import { appendFileSync } from 'node:fs';
import { devnetTest, expect } from 'aleo-devnet/vitest';

const options = { deploy: ['calls/coin_purse.aleo', 'calls/jar_of_marbles.aleo'] };
const count = (net, amount) => net.execute('coin_purse', 'count', [amount]);
const total = async (net) => net.mapping('coin_purse', 'minted', await net.address(0));
const test = devnetTest(async (net) => {
  appendFileSync('set-ups.txt', (await net.status()).endpoint + '\\n');
  await count(net, 5);
}, options);
const bare = devnetTest(undefined, options);

test.concurrent.for([1, 2, 3])('is isolated %i', async (amount, { net }) => {
  await count(net, amount);
  expect(await total(net)).toBe(5 + amount + 'u64');
});
bare('has no fixture', async ({ net }) => expect(await total(net)).toBeNull());
test('matches', async ({ net }) => {
  await expect(count(net, 13)).toHalt(/assert.neq/);
  await expect(count(net, 1)).not.toBeRejected();
  await expect(net.execute('jar_of_marbles', 'take', [1])).toBeRejected('does not exist');
});
test('FAILS on success', ({ net }) => expect(count(net, 1)).toBeRejected());
test('FAILS on another reason', ({ net }) => expect(count(net, 13)).toHalt('overflow'));
test('FAILS on a misfit', ({ net }) => expect(count(net, -1)).not.toHalt());
`;

const CONFIG = `import { devnetCosts } from 'aleo-devnet/vitest/costs';
export default { plugins: [devnetCosts({ file: 'costs.json' })] };
`;

/** Runs the suite twice over, in two workers. It gives the sandbox, in which the project is `../app`. */
async function runSuite(...args) {
  const box = sandbox().write({
    ...{ 'one.test.js': SUITE, 'two.test.js': SUITE },
    ...{ 'vitest.config.js': CONFIG, 'package.json': { type: 'module' } },
  });
  cpSync(CALL_FIXTURES, box.path('calls'), { recursive: true });
  // Vite takes the # in the sandbox's name for a URL's fragment.
  const cwd = join(box.root, 'app');
  cpSync(box.dir, cwd, { recursive: true });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/aleo-devnet'));

  const vitest = join(ROOT, 'node_modules/.bin/vitest');
  const { stdout, stderr, exitCode } = await execa(vitest, ['run', '--reporter=json', '--maxWorkers=2', ...args], {
    cwd,
    env: box.env,
    reject: false,
  });
  return { box, stdout, stderr, exitCode };
}

test('in the test kit each worker has a network, a fixture runs once, and the matchers pass and fail', async () => {
  const { box, stdout, stderr } = await runSuite();
  const results = JSON.parse(stdout).testResults.flatMap((file) => file.assertionResults);
  expect(results, stdout + stderr).toHaveLength(16);
  for (const { title, status, failureMessages } of results)
    expect(status, `${title}: ${failureMessages}`).toBe(title.startsWith('FAILS') ? 'failed' : 'passed');
  expect(results.slice(5, 8).map((result) => result.failureMessages[0])).toEqual([
    expect.stringContaining('expected the call to be rejected, but it succeeded'),
    expect.stringContaining('but coin_purse.aleo/count halted'),
    expect.stringContaining('-1 does not fit'),
  ]);
  const endpoints = box.read('../app/set-ups.txt').trim().split('\n');
  expect([endpoints.length, new Set(endpoints).size]).toEqual([2, 2]);
  expect([stderr, existsSync(box.path('../app/costs.json'))]).toEqual([expect.stringContaining('not written'), false]);
  await box.expectNothingLeft();
});

test("the kit's table of costs has the calls of all workers", async () => {
  const { box, stderr, exitCode } = await runSuite('-t', 'is isolated 1');
  const { publicFee: fee } = await net.execute('coin_purse', 'count', [1], { dryRun: true });
  expect(exitCode, stderr).toBe(0);
  expect(JSON.parse(box.read('../app/costs.json')).functions).toEqual({
    'coin_purse.aleo/count': { calls: 4, least: fee, median: fee, highest: fee },
  });
  await box.expectNothingLeft();
});

test('run --watch runs its command again after a save, on a chain with the edited program', async () => {
  const box = sandbox().write({
    'watched.aleo': program('watched_program'),
    'call.sh': `node "$1" execute watched_program main 0u32 >> results.log`,
  });
  const { child, next } = watching(box, ['run', '--watch', '--json', '--deploy', '.', '--', 'sh', 'call.sh', CLI]);
  expect(await next()).toMatchObject({ files: [], exitCode: 0 });

  box.write({ 'watched.aleo': program('watched_program', { version: 2 }) });
  expect(await next()).toMatchObject({ files: [box.path('watched.aleo')], exitCode: 0 });

  child.kill('SIGINT');
  expect([(await child).exitCode, box.read('results.log')]).toEqual([130, '1u32\n2u32\n']);
  await box.expectNothingLeft();
});
