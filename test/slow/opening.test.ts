import { join } from 'node:path';
import { bech32m } from '@scure/base';
import { beforeAll, expect, test } from 'vitest';
import { CALL_FIXTURES, PURSE_AND_JAR } from '../support/calls.js';
import { prerequisite } from '../support/prerequisite.js';
import { ACCOUNTS, failureOf, rest, sharedSandbox } from '../support/sandbox.js';
import { terminal } from '../support/tmux.js';

const deskWith = (spending) => `import coin_purse.aleo;
program front_desk.aleo;
struct Note:
    bold as u8;
function pay:
    input r0 as coin_purse.aleo/coin.record;
    input r1 as u64.private;
${spending}
function note:
    input r0 as Note.private;
    output r0 as Note.private;
constructor:
    assert.neq edition 2u16;
`;
const SPEND = '    call coin_purse.aleo/spend r0 r1 into r2;';
const ONE_CALL = deskWith(`${SPEND}\n    output r2 as coin_purse.aleo/coin.record;`);
const TWO_CALLS = deskWith(
  `${SPEND}\n    call coin_purse.aleo/mint self.signer r1 into r3;\n    output r2 as coin_purse.aleo/coin.record;`,
);
const unknownId = (prefix) => bech32m.encodeFromBytes(prefix, new Uint8Array(32));

const box = sharedSandbox();
const mint = async (owner, options) => (await net.execute('coin_purse', 'mint', [owner, 9], options)).records[0];
let net, endpoint, deployed;

beforeAll(async () => {
  net = await box.write({ 'desk.aleo': ONE_CALL }).start({ deploy: PURSE_AND_JAR, warmBuilder: true });
  deployed = await net.deploy(['desk.aleo', join(CALL_FIXTURES, 'relay_station.aleo')], { as: 2 });
  ({ endpoint } = await net.status());
});

test('nested and dynamic calls open as their sender saw them, with the records that they spent', async () => {
  const coin = await mint(ACCOUNTS[7]);
  const nested = await net.execute('front_desk', 'pay', [coin, 2], { as: 7, priorityFee: 5 });
  const dynamic = await net.execute('relay_station', 'pay', ['coin_purse', nested.records[0], 3], { as: 7 });
  const { address } = ACCOUNTS[7];
  for (const [sent, spent] of [
    [nested, coin],
    [dynamic, nested.records[0]],
  ]) {
    const { transactionId, status, outputs, decoded, records, fee, trace } = sent;
    expect(await net.transaction(sent)).toMatchObject({
      ...{ transactionId, status, outputs, decoded, records, fee, trace },
      ...{ kind: 'execute', signer: address, feePayer: address, spent: [spent], priorityFee: sent === nested ? 5 : 0 },
    });
  }
  const [inner] = (await rest(endpoint, `transaction/${nested.transactionId}`)).execution.transitions;
  expect(await box.json(`tx ${inner.id}`)).toEqual(JSON.parse(JSON.stringify(await net.transaction(nested))));
});

test('an older call shows what it changed at the time, when asked', async () => {
  const tally = (amount) => net.execute('relay_station', 'tally', ['coin_purse', amount], { as: 4 });
  const [, second] = [await tally(1), await tally(2), await tally(4)];
  const { changes, trace } = await box.json(`tx ${second.transactionId} --changes`);
  const entry = { program: 'coin_purse.aleo', mapping: 'minted', key: ACCOUNTS[4].address };
  expect(changes).toContainEqual({ ...entry, before: '1u64', after: '3u64' });
  expect(trace.calls[0].state).toEqual([
    { ...entry, kind: 'read', value: '1u64' },
    { ...entry, kind: 'write', value: '3u64' },
  ]);
  expect(await net.transaction(second)).not.toHaveProperty('changes');
});

test("a stranger's inputs stay ciphertexts until its key is named, and a record that it sends tells who it is", async () => {
  const stranger = await net.newSigner({ credits: 5 });
  const as = { as: stranger };
  const gift = await net.execute('coin_purse', 'mint', [ACCOUNTS[3], 4], as);
  const [feeRecord] = (await net.execute('credits', 'transfer_public_to_private', [stranger, 900_000], as)).records;
  const coin = await mint(stranger);
  const own = await net.execute('front_desk', 'pay', [coin, 1], { ...as, feeRecord });

  const [ciphertext, record] = [/^ciphertext1/, /^record1/].map((pattern) => expect.stringMatching(pattern));
  expect(await box.json(`tx ${gift.transactionId}`)).toMatchObject({
    ...{ signer: stranger.address, feePayer: stranger.address, records: gift.records },
    trace: { inputs: [ciphertext, ciphertext] },
  });
  expect(await box.json(`tx ${own.transactionId}`)).toMatchObject({
    ...{ signer: null, feePayer: null, fee: own.fee, feeChange: record, records: [record] },
    ...{ spent: [expect.stringMatching(/^\d+field$/)], trace: { inputs: ['(external_record)', ciphertext] } },
  });
  const { trace, feeChange } = own;
  const opened = { signer: stranger.address, feePayer: stranger.address, trace, feeChange, spent: [coin] };
  const env = { WALLET: stranger.privateKey };
  expect(await box.json(`tx ${own.transactionId} --as env:WALLET`, 0, { env })).toMatchObject(opened);
  expect(await net.transaction(own)).toMatchObject(opened);
});

const rejected = prerequisite('a rejection opens under both of its ids, and its block lists it', async () => {
  const { details } = await failureOf(net.execute('jar_of_marbles', 'take', [1], { as: 1 }));
  const { transactionId, fee } = details;
  const block = await box.json('block');
  const [{ transaction: listed }] = (await rest(endpoint, `block/${block.height}`)).transactions;
  const reason = expect.stringContaining('failed at `get marbles[r0] into r1`');
  expect(block.transactions).toEqual([
    {
      id: transactionId,
      height: block.height,
      kind: 'execute',
      subject: 'jar_of_marbles.aleo/take',
      status: 'rejected',
      reason,
    },
  ]);
  const report = await box.json(`tx ${listed.id}`);
  expect(report).toMatchObject({
    ...{ transactionId, confirmedId: listed.id, status: 'rejected', reason, height: block.height, fee },
    ...{ signer: ACCOUNTS[1].address, trace: { inputs: ['1u8'] }, outputs: [] },
  });
  expect(report.explanation).toEqual({
    facts: expect.arrayContaining([expect.stringContaining('marbles[1u8]')]),
    suggestions: expect.any(Array),
  });
  expect(await net.transaction(transactionId)).toEqual(report);
  return transactionId;
});

test('a call keeps its tree when an upgrade changes the calls, and deployments open with their outcome', async () => {
  const pay = async () => net.execute('front_desk', 'pay', [await mint(ACCOUNTS[0]), 1]);
  const before = await pay();
  const upgraded = await (box.write({ 'desk.aleo': TWO_CALLS }), net.upgrade('desk.aleo'));
  const checksum = await net.checksum('desk.aleo');
  expect((await net.transaction(before)).trace).toEqual(before.trace);
  const after = await pay();
  expect([(await net.transaction(after)).trace, after.trace.calls.length]).toEqual([after.trace, 2]);

  const desk = ({ programs }) => programs.find(({ id }) => id === 'front_desk.aleo');
  expect(await net.transaction(desk(deployed))).toMatchObject({
    kind: 'deploy',
    subject: 'front_desk.aleo',
    signer: ACCOUNTS[2].address,
    fee: desk(deployed).fee,
  });
  expect(await net.transaction(desk(upgraded))).toMatchObject({
    kind: 'upgrade',
    status: 'accepted',
    deployment: { edition: 1, checksum, policy: 'custom' },
  });
  const refused = await failureOf((box.write({ 'desk.aleo': ONE_CALL }), net.upgrade('desk.aleo', { force: true })));
  expect(await net.transaction(desk(refused.details))).toMatchObject({
    ...{ kind: 'upgrade', status: 'rejected', signer: ACCOUNTS[0].address, deployment: { edition: 2 } },
    reason: expect.stringContaining('assert.neq edition 2u16'),
  });
});

test('the genesis block opens, and what the chain lacks is told from what is no id', async () => {
  const [first] = (await net.block(0)).transactions;
  expect(await net.transaction(first.id)).toMatchObject({ height: 0, trace: { program: 'credits.aleo' } });
  const codeOf = async (promise) => (await failureOf(promise)).code;
  for (const id of [unknownId('at'), unknownId('au')])
    expect(await codeOf(net.transaction(id))).toBe('TRANSACTION_NOT_FOUND');
  for (const id of [
    '',
    'at1',
    first.id.slice(0, -1),
    `at1${'q'.repeat(58)}`,
    unknownId('ab'),
    5,
    { transactionId: null },
  ])
    expect(await codeOf(net.transaction(id))).toBe('USAGE');
  for (const height of [-1, 1.5, '3', null]) expect(await codeOf(net.block(height))).toBe('USAGE');
  expect((await box.error('block 99999999999')).code).toBe('BLOCK_NOT_FOUND');
});

test('the dashboard opens the selected transaction, and shows its text as text', async () => {
  const id = await rejected();
  const { transactionId } = await net.execute('front_desk', 'note', [{ bold: 1 }]);
  const { type, keys, shows } = await terminal(box);
  await type('"$CLI" monitor');
  await shows(/front_desk.aleo\/note/);
  await keys('3');
  await shows(/Transactions 1 of \d+[^]*Enter open +↑↓ select/);
  await keys('Enter');
  expect(await shows(/in {2}\{ bold: 1u8 \}[^]*Esc back/)).toContain(transactionId);
  await keys('Escape');
  await shows(/Enter open/);

  const { height } = await net.transaction(id);
  await keys(...Array((await net.block()).height - height).fill('Down'), 'Enter');
  expect(await shows(/Outcome +rejected in block \d+[^]*get marbles/)).toContain(id);
});

test('with held blocks a transaction is pending, and the second spend of a record is aborted', async () => {
  const coin = await mint(ACCOUNTS[0]);
  await net.stop();
  net = await box.start({ manualBlocks: true });
  const spend = (amount) => net.execute('coin_purse', 'spend', [coin, amount], { wait: false });
  const [first, second] = [await spend(1), await spend(2)];
  expect(await net.transaction(first)).toMatchObject({ status: 'pending', height: null, trace: first.trace });
  const pool = await rest((await net.status()).endpoint, 'memoryPool/transactions');
  const [transition] = pool[second.transactionId].data.execution.transitions;
  expect(await net.transaction(transition.id)).toMatchObject({ transactionId: second.transactionId, spent: [coin] });

  const { height } = await net.advance(1);
  expect(await net.transaction(first)).toMatchObject({ status: 'accepted', height });
  const aborted = { status: 'aborted', height: null, fee: 0, reason: expect.stringContaining('Double-spending') };
  expect(await net.transaction(second)).toMatchObject(aborted);
  // Only the log remembers it after a stop.
  await net.stop();
  net = await box.start();
  expect(await net.transaction(second)).toMatchObject(aborted);
});
