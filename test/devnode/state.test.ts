import { appendFileSync, cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { assertKnownLayout } from '../../src/engines/mapping-storage.js';
import { addEntries, readSetEntries } from '../../src/storage/set-entries.js';
import { ACCOUNTS, failureOf, rest, ROOT, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
const program = 'tally_board.aleo';
const NODE = '.devnet/default/chain/devnode';
const read = (name, key) => net.mapping(program, name, key);
const draw = (key, value) => ({ program, mapping: 'draws', key, value });
const stamp = (height) => ({ height, time: -height });
let net;

beforeAll(async () => {
  cpSync(join(ROOT, 'test/fixtures/changes'), box.dir, { recursive: true });
  net = await box.start({ deploy: ['.'] });
});

test('a finalize block meets what was set, with no block and no gap for readers', async () => {
  const { endpoint, height } = await net.status();
  box.write({ '.devnet/default/chain/beside.json': '{}' });
  const seen = new Set();
  let isDone = false;
  const reader = (async () => {
    while (!isDone) seen.add(await rest(endpoint, `program/${program}/mapping/scores/${ACCOUNTS[1].address}`));
  })();
  await net.set(program, 'scores', ACCOUNTS[1], 50).finally(() => (isDone = true));
  await reader;
  expect([...seen].filter((value) => value !== '50u64')).toEqual([null]);
  expect([(await net.status()).height, box.read('.devnet/default/chain/beside.json')]).toEqual([height, '{}']);
  await net.execute(program, 'take', [8], { as: 1 });
  expect(await read('scores', ACCOUNTS[1])).toBe('42u64');
});

test('calls that run beside a set all land, and so does the set', async () => {
  const calls = [1, 2, 3].map((amount) => net.execute(program, 'score', [amount], { as: 2 }));
  await Promise.all([...calls, net.set([draw(1, 1)])]);
  expect([await read('scores', ACCOUNTS[2]), await read('draws', 1)]).toEqual(['6u64', '1u64']);
});

test('a file sets structs, storage, vectors and removals, and a revert takes them back', async () => {
  await using mark = await net.checkpoint();
  box.write({
    'state.yaml': `
- { program: tally_board, mapping: stamps, key: { time: -1, height: 1 }, value: "{ height: 2u32, time: -2i64 }" }
- { program: tally_board, mapping: total, value: 18_446_744_073_709_551_615 }
- { program: tally_board, mapping: queue, key: 0, value: 5 }
- { program: tally_board, mapping: queue, key: 1, value: 6 }
- { program: tally_board, mapping: scores, key: $accounts.1, value: null }
- { program: credits, mapping: account, key: tally_board.aleo, value: 9 }
`,
  });
  expect(await box.json('set --file state.yaml')).toMatchObject({ count: 6 });
  const state = async () => [
    ...[await read('stamps', stamp(1)), await read('total'), await read('queue', 1), await read('queue.length')],
    ...[await read('scores', ACCOUNTS[1]), await net.mapping('credits', 'account', program)],
  ];
  const stored = '{ height: 2u32, time: -2i64 }';
  expect(await state()).toEqual([stored, '18446744073709551615u64', '6u64', '2u32', null, '9u64']);
  await mark.revert();
  expect(await state()).toEqual([null, '6u64', null, '0u32', '42u64', null]);
  expect(readSetEntries(box.path(NODE)).has(`${program}/total__[false]`)).toBe(false);
});

test('the command and the step need no restart for what the chain has already', async () => {
  const pid = async () => (await net.status()).nodes[0].pid;
  const before = await pid();
  await box.json('set tally_board total 6u64');
  expect((await box.spawn('set tally_board draws 200u8 null')).stderr).toContain('give --remove');
  await box.json('set tally_board draws 200u8 --remove');
  box.write({ 'steps.yaml': { steps: [{ set: draw(1, 1) }, { set: [draw(1, 1), draw(9, null)] }] } });
  expect((await net.apply('steps.yaml')).steps).toHaveLength(2);
  expect(await pid()).toBe(before);
  expect((await box.error('set tally_board draws 1u8', 2)).message).toContain('takes a key (u8), and then a value');
});

test.each([
  [[draw(2, 2), draw(300, 1)], 'INVALID_CALL', 'Entry 2 of 2: The key of tally_board.aleo/draws must be u8'],
  [[draw(2, '1u8')], 'INVALID_CALL', 'The value of tally_board.aleo/draws must be u64'],
  [[draw(2)], 'INVALID_CALL', 'lacks a value'],
  [[{ program, mapping: 'queue', key: 4, value: 1 }], 'INVALID_CALL', 'would leave a gap'],
  [[{ program: 'credits', mapping: 'bonded', key: ACCOUNTS[0], value: null }], 'UNSUPPORTED', 'holds the committee'],
  [
    // No point of the curve has this address, which only the node can tell.
    [
      draw(2, 2),
      { program, mapping: 'scores', key: 'aleo1qyqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqhezjc8', value: 1 },
    ],
    'NODE_FAILED',
    'Nothing was set',
  ],
])('nothing is set from %j', async (entries, code, message) => {
  expect(await failureOf(net.set(entries))).toMatchObject({ code, message: expect.stringContaining(message) });
  expect(await read('draws', 2)).toBe(null);
});

test('changes show the values that a call met, before and after a set', async () => {
  const scoreIn = ({ changes }) =>
    changes.filter(({ mapping }) => mapping === 'scores').map((it) => [it.before, it.after]);
  const score = () => net.execute(program, 'score', [1], { as: 3, changes: true });
  const first = await score();
  await net.set(program, 'scores', ACCOUNTS[3], 10);
  const second = await score();
  await net.set(program, 'scores', ACCOUNTS[3], null);
  const opened = await Promise.all([first, second].map((sent) => net.transaction(sent, { changes: true })));
  const expected = [[[null, '1u64']], [['10u64', '11u64']]];
  expect([[first, second].map(scoreIn), opened.map(scoreIn)]).toEqual([expected, expected]);
});

test('an engine whose storage is not known is refused', () => {
  const snarkos = (engineVersion) => () => assertKnownLayout({ engine: 'snarkos', engineVersion, network: 'testnet' });
  expect(snarkos('4.12.0')).not.toThrow();
  expect(snarkos('4.13.0')).toThrow('snarkos 4.13.0 is not known');
});

test('10,000 entries outlast a stop, a ledger with a torn log takes more, and held calls stay held', async () => {
  await net.set(
    Array.from({ length: 10_000 }, (_, at) => ({ program, mapping: 'stamps', key: stamp(at), value: stamp(at + 1) })),
  );
  const { height, engine, engineVersion, network } = await net.status();
  await net.stop();
  const log = readdirSync(box.path(NODE, 'ledger')).findLast((name) => name.endsWith('.log'));
  appendFileSync(box.path(NODE, 'ledger', log), Buffer.from([1, 2, 3, 4, 100, 0, 1, 5]));
  await addEntries(box.path(NODE), { engine, engineVersion, network }, [draw('1u8', '77u64')], height);

  net = await box.start({ manualBlocks: true });
  expect([(await net.entries(program, 'stamps')).length, await read('draws', 1)]).toEqual([10_000, '77u64']);
  const sent = await net.execute(program, 'take', [100], { as: 1, wait: false });
  await net.set(program, 'scores', ACCOUNTS[1], 101);
  expect((await net.status()).pendingTransactions).toBe(1);
  await net.advance(1);
  expect([(await net.wait(sent)).status, await read('scores', ACCOUNTS[1])]).toEqual(['accepted', '1u64']);
});
