import { beforeAll, expect, test } from 'vitest';
import { ACCOUNTS, failureOf, rest, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
const BODY = `record Note:
    owner as address.private;
    amount as u8.private;
mapping notes:
    key as u8.public;
    value as [u8; 2u32].public;
function mint:
    input r0 as address.private;
    input r1 as i8.private;
    cast r0 7u8 into r2 as Note.record;
    output r2 as Note.record;
    output r1 as i8.private;
function keep:
    input r0 as u8.public;
    async keep r0 into r1;
    output r1 as note_keeper.aleo/keep.future;
finalize keep:
    input r0 as u8.public;
    assert.neq r0 0u8;
    cast r0 r0 into r1 as [u8; 2u32];
    set r1 into notes[r0];
constructor:
    assert.eq true true;
`;
let net;

beforeAll(async () => {
  net = await box.write({ 'note_keeper.aleo': `program note_keeper.aleo;\n${BODY}` }).start({ deploy: ['.'] });
});

test("private outputs are decrypted, and so is another development account's record", async () => {
  const { outputs, records } = await box.json(`execute note_keeper mint ${ACCOUNTS[9].address} -5i8`);
  expect(outputs).toEqual([
    expect.stringContaining(`{ owner: ${ACCOUNTS[9].address}.private, amount: 7u8.private`),
    '-5i8',
  ]);
  expect(records).toEqual([outputs[0]]);
});

test('a dry run changes nothing, and a real one stores its value', async () => {
  expect(await net.execute('note_keeper', 'keep', ['3u8'], { dryRun: true })).toMatchObject({
    status: 'dry-run',
    transactionId: null,
    fee: expect.any(Number),
  });
  expect(await net.mapping('note_keeper', 'notes', '3u8')).toBeNull();
  await net.execute('note_keeper', 'keep', ['3u8']);
  expect(await net.mapping('note_keeper', 'notes', '3u8')).toBe('[3u8, 3u8]');
});

test('a rejected call is exit code 1, and the events tell of it under the same id', async () => {
  const { status, transactionId, error } = await box.json('execute note_keeper keep 0u8', 1);
  expect([status, error.code]).toEqual(['rejected', 'TRANSACTION_REJECTED']);
  let rejected;
  for await (const event of net.events()) {
    rejected = event.block?.transactions.find((each) => each.status === 'rejected');
    if (rejected) break;
  }
  expect(rejected).toMatchObject({ id: transactionId, subject: 'note_keeper.aleo/keep' });
});

test.each([
  ['a mistyped function', () => net.execute('note_keeper', 'kep', ['1u8']), 'INVALID_CALL', 'did you mean keep?'],
  ['too few inputs', () => net.execute('note_keeper', 'keep'), 'INVALID_CALL', 'takes 1 value (u8)'],
  [
    'a key of the wrong type',
    () => net.mapping('note_keeper', 'notes', '3u32'),
    'INVALID_CALL',
    'must be u8, and is 3u32',
  ],
  ['a value out of range', () => net.execute('note_keeper', 'keep', ['300u8']), 'INVALID_CALL', '300 does not fit'],
  ['a function called as a view', () => net.view('note_keeper', 'keep'), 'INVALID_CALL', 'use `aleo-devnet execute`'],
  ['a path as a program', () => net.mapping('../../shutdown?', 'x', '1u8'), 'PROGRAM_NOT_FOUND', 'is not on the chain'],
  [
    'an address with a typing mistake',
    () => net.fund(`${ACCOUNTS[1].address.slice(0, -1)}q`, 1),
    'UNKNOWN_ACCOUNT',
    'not a valid address',
  ],
  [
    'a key as an account',
    () => net.fund(1, 1, { as: 'APrivateKey1zkpSecret' }),
    'UNKNOWN_ACCOUNT',
    'environment variable',
  ],
  ['a version that does not exist', () => net.advance({ toVersion: 20 }), 'INVALID_HEIGHTS', 'There is no V20'],
  ['a partition of processes', () => net.partition(['devnode']), 'UNSUPPORTED', '--validators 4 --runtime docker'],
])('%s is refused', async (_, call, code, text) => {
  const error = await failureOf(call());
  expect(error.code).toBe(code);
  expect([error.message, ...error.suggestions].join('\n')).toContain(text);
  expect(JSON.stringify(error)).not.toContain('zkpSecret');
});

test('fund sends credits, not microcredits', async () => {
  await net.fund(7, 1.5);
  const balance = await rest(
    (await net.status()).endpoint,
    `program/credits.aleo/mapping/account/${ACCOUNTS[7].address}`,
  );
  expect(parseInt(balance) - (await net.accounts())[8].balance).toBe(1_500_000);
});
