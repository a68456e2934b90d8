import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { followAccepted } from '../../src/calls/effects.js';
import { publicTree } from '../../src/calls/past-state.js';
import { explainRejection } from '../../src/calls/rejection.js';
import { ChainPrograms } from '../../src/transactions/chain-programs.js';
import { ACCOUNTS, failureOf, ROOT, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
const program = 'tally_board.aleo';
const changes = { changes: true };
const call = (name, inputs, options) => net.execute(program, name, inputs, options);
const read = (name, key) => net.mapping(program, name, key);
const balanceOf = (index) => net.mapping('credits', 'account', ACCOUNTS[index].address);
const amount = (text) => BigInt(text?.replace(/u\d+$/, '') ?? 0);
const entries = (report) => report.changes.map(({ mapping, key, before, after }) => [mapping, key, before, after]);
let net;

beforeAll(async () => {
  cpSync(join(ROOT, 'test/fixtures/changes'), box.dir, { recursive: true });
  net = await box.start({ deploy: ['.'] });
});

test('a dry run and the call list the same changes, and only if they are asked for', async () => {
  const total = await read('total');
  const key = ACCOUNTS[1].address;
  const expected = [
    { program, mapping: 'total', key: null, before: total, after: `${amount(total) + 5n}u64` },
    { program, mapping: 'scores', key, before: null, after: '5u64' },
  ];
  expect((await call('score', [5], { as: 1, dryRun: true, ...changes })).changes).toEqual(expected);
  expect((await box.json('execute tally_board score 5u64 --as 1 --changes')).changes).toEqual(expected);
  expect((await call('score', [0], { as: 1, ...changes })).changes).toEqual([]);
  expect(entries(await call('leave', [], { as: 1, ...changes }))).toEqual([['scores', key, '5u64', null]]);
  expect((await call('leave', [], { as: 1, ...changes })).changes).toEqual([]);

  const plain = await call('score', [1], { as: 1 });
  expect([plain.changes, plain.trace.state]).toEqual([undefined, undefined]);
});

test("the payer's balance is listed only if the call moves it, and then as the chain holds it", async () => {
  const before = await balanceOf(2);
  const foreseen = await call('pay', [700], { as: 2, dryRun: true, ...changes });
  const paid = await call('pay', [700], { as: 2, trace: true, ...changes });
  expect(entries(paid)[0]).toEqual(['account', ACCOUNTS[2].address, before, await balanceOf(2)]);
  expect(foreseen.changes).toEqual(paid.changes);
  expect(paid.trace.state).toEqual([{ kind: 'write', program, mapping: 'total', key: null, value: '700u64' }]);
  expect(paid.trace.calls[0].state.slice(0, 2).map(({ kind, value }) => [kind, amount(value)])).toEqual([
    ['read', amount(before)],
    ['write', amount(before) - 700n],
  ]);
  expect((await net.fund(2, 1, { as: 2, ...changes })).changes).toEqual([]);
});

test('the CLI prints reads and writes under their call, and then the changes', async () => {
  const { stdout, stderr } = await box.spawn('execute tally_board score 3u64 --as 3 --trace --changes');
  const score = `scores[${ACCOUNTS[3].address}]`;
  expect(stdout + stderr).toContain(`  get ${score} = nothing\n  set ${score} = 3u64\n`);
  expect(stdout + stderr).toContain(`${program}/${score}: nothing → 3u64\n`);
});

test('a call that was not waited for shows its reads and writes later, by its id in any spelling', async () => {
  const { stderr } = await box.spawn('execute tally_board score 2u64 --as 3 --trace --no-wait');
  const [command, id] = /wait (at1\w+) --trace/.exec(stderr);
  expect((await box.spawn(command)).stdout).toMatch(/ {2}in {2}2u64\n {2}get total = /);
  const opened = await net.transaction(` ${id.toUpperCase()}\n`, { trace: true });
  expect([opened.transactionId, opened.trace.state.length, opened.changes]).toEqual([id, 4, undefined]);
  const refused = await call('take', [999], { as: 3, wait: false });
  expect((await failureOf(net.wait(refused, { trace: true }))).details.trace.state).toMatchObject([{ kind: 'read' }]);

  expect((await failureOf(net.transaction(null))).message).toBe('"null" is no transaction\'s id');
  expect((await box.error(`block ${id}`, 2)).suggestions.join()).toContain(`aleo-devnet tx ${id}`);
  expect((await failureOf(net.block((await net.block()).hash))).message).toContain("is a block's hash");
  expect((await failureOf(net.block(3n))).message).toContain('is a bigint, and a height is a number');
});

test('a vector has its own name, and nothing past its length', async () => {
  await call('clear');
  for (const value of [7, 8]) await call('push', [value]);
  expect([await read('queue', 1), await read('queue', 'length'), await read('queue.length')]).toEqual([
    '8u64',
    '2u32',
    '2u32',
  ]);
  expect(entries(await call('clear', [], changes))).toEqual([['queue', 'length', '2u32', '0u32']]);
  expect(entries(await call('push', [7], changes))).toEqual([
    ['queue', 'length', '0u32', '1u32'],
    ['queue', '0u32', null, '7u64'],
  ]);
  expect([await read('queue', 1), await read('queue__', 1)]).toEqual([null, '8u64']);
  expect((await box.json('mapping tally_board queue')).entries).toEqual([{ key: '0u32', value: '7u64' }]);
  expect((await box.json('mapping tally_board total')).value).toBe(await read('total__', false));
  expect((await failureOf(read('total', 1))).message).toContain('is a storage variable, and takes no key');
  expect((await failureOf(read('queue'))).message).toContain('takes an index, or `length`');
  expect((await failureOf(read('totl'))).suggestions.join()).toContain('did you mean total?');
  expect((await failureOf(read('queue[0]'))).suggestions.join()).toContain(`mapping ${program} queue 0u32`);
  expect((await failureOf(read('queue[length]'))).suggestions.join()).toContain(`mapping ${program} queue.length`);
});

test('steps report changes, and expect storage by its name', async () => {
  box.write({
    'steps.yaml': `version: 1
steps:
  - execute: { program: tally_board, function: pay, inputs: [9] }
  - execute: { program: tally_board, function: score, inputs: [1], changes: true }
  - expect: { mapping: { program: tally_board, name: total, equals: 10 } }
  - execute: { program: tally_board, function: clear }
  - expect: { mapping: { program: tally_board, name: queue, key: length, equals: 0 } }
`,
  });
  const { steps } = await net.apply('steps.yaml');
  expect(steps.map((step) => step.changes && entries(step)[0])).toEqual([
    undefined,
    ['total', null, '9u64', '10u64'],
    ...Array(3).fill(undefined),
  ]);
});

test("a call is followed at its block's height and time", async () => {
  const [{ key, before, after }] = (await call('stamp', [], changes)).changes;
  expect([before, after]).toEqual([null, await read('stamps', key)]);
  expect(key).toContain(`height: ${(await net.status()).height}u32`);
});

test('a random value is read from the chain, and a random key is not guessed', async () => {
  const before = await read('draws', 1);
  const foreseen = await call('draw', [1], { dryRun: true, ...changes });
  expect(foreseen.changes).toEqual([{ program, mapping: 'draws', key: '1u8', before }]);
  const drawn = await call('draw', [1], { trace: true, ...changes });
  const value = await read('draws', 1);
  expect([entries(drawn), drawn.trace.state[0].value]).toEqual([[['draws', '1u8', before, value]], value]);

  const scattered = await call('scatter', [], { trace: true, ...changes });
  expect([scattered.status, scattered.changes, scattered.trace.state]).toEqual(['accepted', undefined, undefined]);
  expect(scattered.unknownState).toMatch(/^tally_board.aleo\/scatter at .* depends on a random number$/);
  expect((await call('gamble', [], { dryRun: true })).forecast.reason).toMatch(/depends on a random number$/);
  expect((await failureOf(call('gamble'))).message).toMatch(/\n {2}Its values are not shown: .*random number$/);
});

test('calls in parallel each show the state that they met', async () => {
  const start = amount(await read('total'));
  const reports = await Promise.all([1, 2, 3, 4, 5].map((step) => call('score', [step], { as: 4, ...changes })));
  const totals = reports.map(({ changes: [{ before, after }] }) => [amount(before), amount(after)]);
  expect(totals.map(([before, after]) => after - before)).toEqual([1n, 2n, 3n, 4n, 5n]);
  totals.sort(([a], [b]) => Number(a - b));
  expect(totals.map(([before]) => before)).toEqual([start, ...totals.slice(0, -1).map(([, after]) => after)]);
});

test('a rejection gives the values that it met, also once they have changed', async () => {
  const score = `${program}/scores[${ACCOUNTS[5].address}]`;
  const missing = await failureOf(call('take', [1], { as: 5 }));
  expect(missing.message).toMatch(/^tally_board.aleo\/take was rejected: .* was paid \(at1\w+\)\n/);
  expect(missing.message).toContain(`${score} holds nothing`);
  expect(missing.suggestions.join()).toContain('scores is written by score, take');
  expect(missing.suggestions.join()).toMatch(/`aleo-devnet set \w+\.aleo scores \w+ VALUE`/);

  await call('score', [4], { as: 5 });
  const short = await failureOf(call('take', [9], { as: 5, trace: true, ...changes }));
  expect(short.message).toContain(`r2 is 4u64, from ${score}\n  r0 is 9u64, from input 1 of ${program}/take`);
  expect(short.details).toMatchObject({ changes: [], trace: { state: [{ kind: 'read', value: '4u64' }] } });

  const later = await call('score', [20], { as: 5, ...changes });
  await call('take', [3], { as: 5 });
  for (const error of [missing, short])
    expect((await failureOf(net.wait(error.details))).message.split('\n').slice(1)).toEqual(
      error.message.split('\n').slice(1),
    );
  expect(entries(await net.wait(later, changes))[1]).toEqual(entries(later)[1]);
});

test('a rejection gives its values however the engine spaces the command', async () => {
  expect((await failureOf(call('unpack', [7]))).message).toContain('r0 is 7u8, from input 1');
});

test('a rejected transfer shows the balance before its fee, and a fee that cannot be paid shows what was left', async () => {
  const signer = await net.newSigner({ credits: 1 });
  const send = (microcredits) =>
    failureOf(net.execute('credits', 'transfer_public', [ACCOUNTS[0].address, microcredits], { as: signer }));
  expect((await send(2_000_000)).message).toContain(`is 1000000u64, from credits.aleo/account[${signer.address}]`);
  expect((await send(2_000_000)).message).toMatch(/\n {2}\d+u64 - 2000000u64 is below zero\n/);
  const left = amount(await net.mapping('credits', 'account', signer));
  expect((await send(left - 1n)).message).toContain(`is 1u64, from credits.aleo/account[${signer.address}]`);
});

test('where the interpreter and the engine disagree, that is said and nothing is shown', async () => {
  const session = await net.network.session();
  const chain = new ChainPrograms(session.client);
  const [first, second] = [await call('score', [1], { as: 7 }), await call('score', [2], { as: 7 })];
  // Following one call in another's place stands for a mistake of the interpreter's.
  const { transaction } = await session.client.confirmed(first.transactionId);
  const tree = await publicTree(chain, transaction.execution.transitions);
  expect(await followAccepted(session, chain, { transactionId: second.transactionId, tree })).toEqual({
    unknown: expect.stringContaining('disagrees with the engine on what the call wrote'),
  });

  const { transactionId } = (await failureOf(call('take', [9], { as: 7 }))).details;
  const reason = `${program}/take failed at \`sub r2 r0 into r4\`: underflow`;
  expect(await explainRejection(session, chain, { transactionId, reason })).toMatchObject({
    facts: [expect.stringMatching(/^Its values are not shown: .* disagrees with the engine/)],
    suggestions: [],
  });
});

test('calls that share a block each show their own changes, and an upgrade hides the values of an old rejection', async () => {
  const held = await box.start({ name: 'held', deploy: ['.'], manualBlocks: true });
  const send = (name, value, more) => held.execute(program, name, [value], { wait: false, ...more });
  expect((await failureOf(send('push', 1, changes))).code).toBe('USAGE');
  const pushes = [await send('push', 1), await send('push', 2)];
  await send('score', 2);
  const refused = await send('take', 3);
  await send('score', 5);
  await held.advance(1);
  expect(entries(await held.wait(pushes[0], changes))[0]).toEqual(['queue', 'length', null, '1u32']);
  expect(entries(await held.wait(pushes[1], changes))).toEqual([
    ['queue', 'length', '1u32', '2u32'],
    ['queue', '1u32', null, '2u64'],
  ]);
  expect((await failureOf(held.wait(refused))).message).toContain('r2 is 2u64');
  await held.stop();

  const { details } = await failureOf(call('take', [1], { as: 6 }));
  await call('score', [5], { as: 6 });
  box.write({ [program]: box.read(program).replace('add r4 r0', 'mul r4 r0') });
  await net.upgrade('.');
  const [upgrade] = (await net.block()).transactions;
  expect((await net.transaction(upgrade.id, changes)).unknownState).toContain("a constructor's changes are not shown");
  const sinceUpgrade = await net.transaction(await call('score', [3], { as: 6 }), changes);
  expect(entries(sinceUpgrade)[1]).toEqual(['scores', ACCOUNTS[6].address, '5u64', '15u64']);
  expect((await failureOf(net.wait(details))).message).toContain(`not shown: ${program} has changed since`);
});
