import { cpSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { CLI, ROOT, sharedSandbox, summary } from '../support/sandbox.js';

const box = sharedSandbox();
let net;

beforeAll(async () => {
  cpSync(join(ROOT, 'test/fixtures/plans'), box.dir, { recursive: true });
  for (const file of readdirSync(box.dir, { recursive: true })) utimesSync(box.path(file), 1e9, 1e9);
  net = await box.start();
});

test.each([
  ['harmless_first.aleo my_aleo_token.aleo', /my_aleo_token\.aleo:1: .* may not contain "aleo"/],
  ['Capital_name.aleo', /Capital_name\.aleo:1: .* must start with a lowercase letter/],
  ['many_functions.aleo', /many_functions\.aleo:\d+: it has 32 functions, and 31 are allowed/],
])('deploy %s is blocked, and nothing is sent', async (paths, message) => {
  const { height } = await net.status();
  expect(await box.error(`deploy ${paths}`)).toMatchObject({
    code: 'PLAN_BLOCKED',
    message: expect.stringMatching(message),
  });
  expect((await net.status()).height).toBe(height);
});

test.each([
  ['add r0', 'ad r0', 'no instruction'],
  ['add r0 1u32 into r1', 'finalize r0', 'the syntax of 2023'],
  ['1u32', '1u64', 'Invalid operand types'],
])('with %s as %s, the line in the file is named', async (right, wrong, problem) => {
  box.write({ 'typo.aleo': `// Two lines\r\n// of comment\r\n${program('with_a_typo').replace(right, wrong)}` });
  const { code, message } = await box.error('deploy typo.aleo');
  expect([code, message]).toEqual(['INVALID_PROGRAM', expect.stringMatching(`^typo\\.aleo:7: .*${problem}`)]);
});

test('a nested future is blocked before the first program lands, and the line that it asks for mends it', async () => {
  const { code, message, suggestions } = await box.error('start --name nested --detach --deploy nested-futures');
  expect([code, message]).toEqual([
    'PLAN_BLOCKED',
    expect.stringMatching(/layer_topmost\.aleo:10: [^]*Nothing was sent/),
  ]);

  const [line] = /import \S+;/.exec(suggestions.join());
  const file = 'nested-futures/layer_topmost.aleo';
  await using mended = await box
    .write({ [file]: `${line}\n${box.read(file)}` })
    .start({ name: 'nested', deploy: ['nested-futures'] });
  expect(await mended.edition('layer_topmost')).toBe(1);
});

test('a dynamic record may move to another register', async () => {
  expect(await box.json('check dynamic-record/old dynamic-record/new')).toMatchObject({ compatible: true });
  await net.deploy('dynamic-record/old');
  expect(summary(await net.upgrade('dynamic-record/new'))).toEqual(['dyn_record_prog.aleo upgrade 1']);
});

test("a dependency's own build is deployed, and its importer's old copy is reported", async () => {
  const quote = [process.execPath, CLI, 'execute', 'shop_front_door', 'quote'];
  const { stdout, stderr } = await box.spawn(['run', '--deploy', 'stale-copy/shop', '--', ...quote]);
  expect(stdout.trim().split('\n').at(-1)).toBe('2u32');
  expect(stderr).toMatch(/shop\/build\/imports\/till_drawer_box\.aleo differs/);
});
