import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { V8_FLAGS } from '../../src/builder/process.js';
import { PURSE_AND_JAR } from '../support/calls.js';
import { dice } from '../support/newer-programs.js';
import { CLI, printed, ROOT, sandbox } from '../support/sandbox.js';

const SCRIPT = `import { writeFileSync } from 'node:fs';
import { getOrInitConsensusVersionTestHeights, PrivateKey, ProgramManagerBase } from '@provablehq/sdk';
import { Devnet } from ${JSON.stringify(join(ROOT, 'dist/index.js'))};

const { CONSENSUS_VERSION_HEIGHTS, ENDPOINT, PRIVATE_KEY } = process.env;
const net = await Devnet.attach();
const fees = {};
async function call(program, name, inputs, options) {
  const report = await net.execute(program, name, inputs, options).catch((error) => error.details);
  fees[name] = { fee: report.fee, publicFee: report.publicFee };
  return report;
}
const mark = await net.checkpoint();
await call('credits', 'transfer_public', [await net.address(1), 5], { priorityFee: 7 });
await mark.revert();
const { records } = await call('credits', 'transfer_public_to_private', [await net.address(0), 1_000_000]);
await call('credits', 'split', [records[0], 5]);
await call('jar_of_marbles', 'take', [1]);
await call('coin_purse', 'count', [1], { dryRun: true });
await net.deploy('dice.aleo');
for (const kind of ['plain', 'point', 'seeded']) await call('dice_thrower_plain', kind, [1]);
writeFileSync('fees.json', JSON.stringify(fees));

getOrInitConsensusVersionTestHeights(CONSENSUS_VERSION_HEIGHTS);
const text = await (await fetch(ENDPOINT + '/testnet/program/dice_thrower_plain.aleo')).json();
const key = PrivateKey.from_string(PRIVATE_KEY);
const bySdk = String(await ProgramManagerBase.buildDevnodeExecutionTransaction(key, text, 'seeded', ['1u64'], 0, null, ENDPOINT, null, 0));
const headers = { 'content-type': 'application/json' };
for (const body of [bySdk.replace('"seeded"', '"refused"'), bySdk])
  await fetch(ENDPOINT + '/testnet/transaction/broadcast', { method: 'POST', headers, body });
process.exit();
`;

const PROOF_BYTES = 957;
const row = (fee, calls = 1) => ({ calls, least: fee, median: fee, highest: fee });
const run = (flags, ...command) => ['run', '--no-warm-builder', '--costs', 'my costs.json', ...flags, '--', ...command];
const CHEAP = JSON.stringify({ format: 1, functions: { 'credits.aleo/transfer_public': row(2724) } });

test('the table has the public fee of each call that was sent, by anyone, also of one that was reverted', async () => {
  const box = sandbox().write({ 'script.mjs': SCRIPT, 'dice.aleo': dice('plain') });
  symlinkSync(join(ROOT, 'node_modules'), box.path('node_modules'));
  const deploy = PURSE_AND_JAR.flatMap((path) => ['--deploy', path]);
  const { costs } = await box.json(run(deploy, process.execPath, ...V8_FLAGS, 'script.mjs'));
  const fees = JSON.parse(box.read('fees.json'));

  // From V22 a draw costs 3,152 in place of 1,000, a point 4,600 more, and each byte of a seed 12.
  const beyondProof = (name) => fees[name].publicFee - fees[name].fee - PROOF_BYTES;
  expect(['transfer_public', 'count', 'take', 'plain', 'point', 'seeded'].map(beyondProof)).toEqual([
    ...[-7, 0, 0],
    ...[2152, 2152 + 4600, 2 * 2152 + 4600 + 12 * 26],
  ]);
  const functions = {
    'credits.aleo/split': row(0),
    'credits.aleo/transfer_public': row(2725),
    'credits.aleo/transfer_public_to_private': row(2304),
    'dice_thrower_plain.aleo/plain': row(fees.plain.publicFee),
    'dice_thrower_plain.aleo/point': row(fees.point.publicFee),
    'dice_thrower_plain.aleo/seeded': row(fees.seeded.publicFee, 2),
    'jar_of_marbles.aleo/take': row(fees.take.publicFee),
  };
  expect([costs.functions, JSON.parse(box.read('my costs.json'))]).toEqual([functions, { format: 1, functions }]);
});

test('a check fails on a cost that has risen, and leaves the file and nothing else', async () => {
  const box = sandbox().write({ 'my costs.json': CHEAP });
  expect(await box.error(run(['--costs-check'], CLI, 'fund', '1', '5'))).toMatchObject({
    code: 'COST_ROSE',
    message: expect.stringContaining('credits.aleo/transfer_public: the highest fee went from 2724 to 2725'),
  });
  expect(box.read('my costs.json')).toBe(CHEAP);
  await box.expectNothingLeft();
});

test.for([
  ['fails', 'exit 3', 3],
  ['answers a signal with 0', 'trap "exit 0" TERM; echo waiting; sleep 300 & wait', 143],
])('a command that %s leaves the file as it was', async ([, ending, exitCode]) => {
  const box = sandbox().write({ 'my costs.json': CHEAP });
  const child = box.spawn(run([], 'sh', '-c', `"${CLI}" fund 1 5 && { ${ending}; }`));
  if (exitCode > 128) await printed(child, /^waiting/m).then(() => process.kill(child.pid, 'SIGTERM'));
  expect([(await child).exitCode, box.read('my costs.json')]).toEqual([exitCode, CHEAP]);
  expect((await child).stderr).toContain('my costs.json was not written, since the run did not pass');
});

test('a mistake is refused before a network starts', async () => {
  const box = sandbox().write({ notes: '' });
  const errors = await Promise.all([
    box.error('run --costs notes/new/costs.json -- true'),
    box.error('run --costs-check -- true', 2),
    box.error(run(['--watch'], 'true'), 2),
    box.error(run(['--costs-check'], 'true')),
  ]);
  expect(errors.map(({ message }) => message)).toEqual([
    'notes/new/costs.json cannot be written: notes is not a folder',
    'The file of costs is not named',
    '--costs counts the calls of one run',
    'There are no costs to check against in my costs.json',
  ]);
  expect((await box.spawn('run --costs -- true')).stderr).toContain('The file of costs is not named');
  expect((await box.spawn('run --artifacts -- true')).stderr).toContain('The value of --artifacts is not named');
});
