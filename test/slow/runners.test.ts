import { join } from 'node:path';
import { expect, test } from 'vitest';
import { JEST, projectWith, VITEST } from '../support/runners.js';
import { ROOT, sandbox } from '../support/sandbox.js';

const IS_FULL = Boolean(process.env.KIT_MATRIX);
/** The number of tests in each file of the suite, so that none can go missing unseen. */
const CASES = { matchers: 123, lifetimes: 26, leftovers: 15 };

// The vm pools always isolate.
const MATRIX = Object.keys(VITEST).flatMap((version) =>
  ['forks', 'forks --no-isolate', 'threads', 'threads --no-isolate', 'vmForks', 'vmThreads'].map(
    (pool) => `${version} ${pool}`,
  ),
);
// Each file costs a network under isolation, and what `leftovers` tries is the same in every version.
// `lifetimes` runs once with each of the kit's two hooks: vitest 3 lacks the `aroundEach` that 4 and 5 have.
// In vitest 3 it must be the first file of its worker.
const COVERING = [
  '3 threads matchers lifetimes',
  '4 forks --no-isolate matchers lifetimes leftovers',
  '5 vmThreads matchers',
];

test.for(IS_FULL ? MATRIX : COVERING)('the kit passes and fails as it should in vitest %s', async (row) => {
  const [version, pool, ...flags] = row.split(' ');
  const box = sandbox();
  const project = projectWith(box, VITEST[version], 'vitest');
  const env = pool === 'forks' ? { USER_TIMEOUT: '300000' } : {};
  if (env.USER_TIMEOUT) flags.push(`--testTimeout=${env.USER_TIMEOUT}`);
  const command = ['node_modules/vitest/vitest.mjs', 'run', '--reporter=./reporter.js', '--no-file-parallelism'];
  const { all } = await project.run([...command, `--pool=${pool}`, ...flags], env);

  expect(all).not.toMatch(/Startup Error|deprecated/);
  const { tests, others } = JSON.parse(project.read('report.json'));
  const surprises = tests.filter(({ title, state, errors }) => {
    const words = title.split(' => ')[1];
    return words === undefined ? state !== 'passed' : state !== 'failed' || !errors.at(-1).includes(words);
  });
  expect.soft(surprises, all).toEqual([]);
  const files = Object.keys(CASES).filter((file) => IS_FULL || flags.includes(file));
  const forgotten = expect.stringContaining('since the test "forgets to await a call" has ended');
  expect.soft(others).toEqual(files.includes('lifetimes') ? [forgotten] : []);
  expect.soft(tests.length).toBe(files.reduce((sum, file) => sum + CASES[file], 0));
  await box.expectNothingLeft();
});

test.for(IS_FULL ? Object.keys(VITEST) : ['5'])(
  'our types compile with vitest %s, libraries checked',
  async (version) => {
    const project = projectWith(sandbox(), VITEST[version], 'types');
    const flags = '--noEmit --strict --skipDefaultLibCheck --module nodenext --target esnext --types node'.split(' ');
    const { all, exitCode } = await project.run([join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'suite.ts']);
    expect([all, exitCode]).toEqual(['', 0]);
  },
);

test('the library runs under jest', async () => {
  const box = sandbox();
  const project = projectWith(box, JEST, 'jest');
  const jest = ['--experimental-vm-modules', 'node_modules/jest/bin/jest.js'];
  const { all } = await project.run([
    ...jest,
    '--no-watchman',
    '--transform={}',
    `--cacheDirectory=${box.path('cache')}`,
  ]);
  expect(all).toMatch(/Tests: +1 passed, 1 total/);
  await box.expectNothingLeft();
});
