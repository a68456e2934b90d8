import { beforeAll, expect, test } from 'vitest';
import { expectOnChain, sending } from '../support/load.js';
import { ACCOUNTS, failureOf, printed, sandbox, sharedSandbox } from '../support/sandbox.js';
import { terminal } from '../support/tmux.js';

const box = sharedSandbox().withSample();
let net;

beforeAll(async () => {
  net = await box.start({ deploy: ['build/venue_registry/venue_registry.aleo'] });
});

test('public transfers come from several accounts, and are counted from the blocks', async () => {
  const report = await box.json('load --rate 6 --duration 1 --accounts 3 --max-failed 0 --ids');
  expect(report).toMatchObject({ sent: 6, accepted: 6, lost: 0, blocks: { count: 6, mean: 1, max: 1 } });
  expect(report.latency.p99).toBeGreaterThanOrEqual(report.latency.p50);
  const payers = (await expectOnChain(net, report)).map(
    ({ fee }) => /aleo1\w+/.exec(fee.transition.outputs[0].value)[0],
  );
  expect(payers).toEqual([39, 38, 37, 39, 38, 37].map((index) => ACCOUNTS[index].address));
});

test('any call is sent with its number, and a rejected one is known by the id that it was sent under', async () => {
  const call = { rate: 10, program: 'venue_registry' };
  await net.load({ ...call, duration: 0.3, function: 'open_venue', inputs: ['{n}u32', '{n}u32'] });
  expect(await net.mapping('venue_registry', 'seats', 2)).toBe('2u32');

  // Venue 0 has no seats, and venue 3 does not exist.
  const report = await net.load({ ...call, duration: 0.4, function: 'take_seat', inputs: ['{n}u32'], as: 1 });
  expect(report).toMatchObject({ call: 'venue_registry.aleo/take_seat', accepted: 2, rejected: 2, lost: 0 });
  expect(report.warnings.join()).toMatch(/first that was rejected: .*sub/);
  expect((await failureOf(net.wait(report.ids.rejected[0]))).code).toBe('TRANSACTION_REJECTED');
});

test('a missed threshold is exit code 1, after the report', async () => {
  const { exitCode, stdout, stderr } = await box.spawn('load --rate 2 --duration 1 --min-rate 3');
  expect([exitCode, stdout]).toEqual([1, expect.stringContaining('2 accepted')]);
  expect(stderr).toContain('at least 3 was expected');
});

test('a call that spends a record, or does not fit, is refused before anything is sent', async () => {
  const { records } = await net.execute('credits', 'transfer_public_to_private', [ACCOUNTS[0].address, 50_000]);
  const { height } = await net.status();
  const split = (inputs) => net.load({ rate: 1, duration: 2, as: 0, program: 'credits', function: 'split', inputs });
  expect((await failureOf(split([records[0], 5]))).message).toContain('spends a record');
  expect((await failureOf(split([]))).code).toBe('INVALID_CALL');
  expect((await net.status()).height).toBe(height);
});

test('it says so when the sender is the limit', async () => {
  const freeze = ({ type }) => type === 'load' && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
  const report = await net.load({
    rate: 10,
    duration: 0.4,
    onProgress: (event) => queueMicrotask(() => freeze(event)),
  });
  expect(report).toMatchObject({ accepted: 4, sender: { limited: true } });
  expect(report.warnings.join()).toContain('The sender was the limit');
});

test('the dashboard shows a load while it runs, and Ctrl+C ends it with its report', async () => {
  const { type, shows } = await terminal(box, { width: 100, height: 30 });
  await type('"$CLI" monitor');
  const child = box.spawn('load --rate 0.05 --duration 200 --json');
  await printed(child, /Sending/);
  await shows(/Load \d+ of 10 sent, [1-9]\d* accepted.*\n.*rate +[\d.]+ a second.*\n.*latency.*\n.*pool +0 waiting/);
  child.kill('SIGINT');
  const { exitCode, stdout } = await child;
  const report = JSON.parse(stdout);
  expect([exitCode, report.error.code, report.lost, report.ids]).toEqual([130, 'ABORTED', 0, undefined]);
  expect(report.accepted + report.pending).toBe(report.sent);
  expect(report.sent).toBeLessThan(10);
  await shows(/^(?![^]*─ Load)/);
});

test('in devnet.yaml it runs beside faults, and its thresholds fail the step that waits for it', async () => {
  box.write({
    'load.yaml': `steps:
  - { id: traffic, load: { rate: 2, duration: 3, maxFailed: 0, wait: false } }
  - node: { stop: devnode }
  - sleep: 1
  - node: { start: devnode }
  - wait: traffic
  - { id: hasty, load: { rate: 1, duration: 1, minRate: 2, wait: false } }
  - wait: hasty
`,
  });
  const { steps, error } = await box.json('apply load.yaml', 1);
  expect(steps.map(({ status }) => status)).toEqual([...Array(6).fill('passed'), 'failed']);
  expect([steps[4].load.accepted, steps[6].load.accepted]).toEqual([6, 1]);
  expect(error).toMatchObject({ code: 'EXPECTATION_FAILED', message: expect.stringContaining('load.yaml:8') });
});

test('a load that nothing waits for, or that is too large, is a mistake in the file', async () => {
  box.write({
    'wrong.yaml': 'steps:\n  - load: { rate: 1, duration: 1, wait: false }\n  - load: { rate: 900, duration: 900 }\n',
  });
  expect((await box.error('apply wrong.yaml', 2)).message).toMatch(/:2: .*needs an `id`.*\n.*:3: .*at most 20000/);
});

test('what gets no block is lost, and a chain that is replaced ends the load', async () => {
  const held = await sandbox().start({ manualBlocks: true });
  const unmined = await failureOf(held.load({ rate: 10, duration: 0.2, timeout: 1, maxLost: 1 }));
  expect(unmined).toMatchObject({ code: 'EXPECTATION_FAILED', details: { sent: 2, lost: 2, latency: null } });

  const { name } = await net.checkpoint();
  await net.advance(5);
  const { report } = await sending(net, { rate: 0.01, duration: 300 });
  await net.revert(name);
  expect((await failureOf(report)).message).toContain('The chain was replaced');
});

test('a load that may cross a planned fork says that its calls are built for the version before', async () => {
  const own = sandbox();
  await own.start({ consensusHeights: { v19: 30 } });
  expect((await own.json('load --rate 2 --duration 1')).stderr).toContain('may reach V19, at block 30');
});
