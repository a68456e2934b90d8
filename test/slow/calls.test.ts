import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { field } from '../../dist/index.js';
import { describeCalls } from '../support/calls.js';
import { EDGE_CASES, EDGE_PROGRAM } from '../support/edge-cases.js';
import { ACCOUNTS, failureOf, ROOT, sandbox } from '../support/sandbox.js';

const { box, network } = describeCalls();

test.each(['small_sums/minus', 'small_sums.aleo/minus', 'small_sums.aleo::minus'])('%s is a call', async (name) => {
  expect((await box.json(`execute ${name} 2u8 1u8`)).outputs).toEqual(['1u8']);
});

test('--trace draws the tree of calls, and leaves standard output to the result', async () => {
  const { stdout, stderr } = await box.spawn('execute dyn_caller fixed 4u64 --trace');
  expect(stdout).toBe('8u64');
  expect(stderr).toContain(
    'dyn_caller.aleo/fixed\n│ in  4u64\n│ out 8u64\n└─ doubler_impl.aleo/twice\n     in  4u64\n',
  );
});

test('on the devnode stake moves at once, by steps too, and no node can be added', async () => {
  const steps = [{ stake: { delegate: { to: 3, credits: 30_000 } } }, { stake: { unbond: { credits: 5000 } } }];
  const stakeOf = async () => (await box.json('stake')).members[3].stake / 1e6;
  const before = await stakeOf();
  await box.write({ 'stake.yaml': { steps } }).json('apply stake.yaml');
  expect(Math.round(((await stakeOf()) - before) / 1000)).toBe(25);
  expect((await box.error('node add client', 2)).code).toBe('UNSUPPORTED');
});

test('an unknown option is refused with the nearest, and a report survives JSON', async () => {
  const { height } = await network().status();
  expect(await failureOf(network().execute('voucher_desk', 'issue', [5n], { dryrun: true }))).toMatchObject({
    code: 'INVALID_SETTINGS',
    suggestions: ['did you mean dryRun?'],
  });
  expect((await network().status()).height).toBe(height);
  const report = await network().execute('dyn_caller', 'fixed', [4n], { dryRun: true });
  expect(JSON.parse(JSON.stringify({ ...report })).decoded).toEqual(['8']);
});

test('the builder outlasts more halts than its stack would hold', async () => {
  const { builderPid } = await network().status();
  for (let halt = 0; halt < 150; halt++)
    expect((await failureOf(network().execute('small_sums', 'minus', [1, 2]))).message).toContain('underflow');
  expect((await network().execute('small_sums', 'minus', [2, 1])).outputs).toEqual(['1u8']);
  expect((await network().status()).builderPid).toBe(builderPid);
});

const HASHES = [
  ...['bhp256', 'bhp512', 'bhp768', 'bhp1024', 'psd2', 'psd4', 'psd8', 'keccak256', 'sha3_384', 'bhp256.raw'].map(
    (name) => [name, 'field'],
  ),
  ['ped128.raw', 'group'],
  ['ped64.raw', 'u64'],
  ['psd2', 'address'],
  ['commit.bhp256', 'field'],
  ['commit.ped128.raw', 'group'],
];
const TOOLS = `program checks_on_chain.aleo;
struct pair:
    low as u8;
    high as [i8; 1u32];
mapping results:
    key as u8.public;
    value as i32.public;
mapping owners:
    key as u8.public;
    value as address.public;
function check:
    input r0 as pair.public;
    input r1 as signature.public;
    input r2 as address.public;
    input r3 as field.public;
    input r4 as expected.public;
    async check r0 r1 r2 r3 r4 into r5;
    output r5 as checks_on_chain.aleo/check.future;
finalize check:
    input r0 as pair.public;
    input r1 as signature.public;
    input r2 as address.public;
    input r3 as field.public;
    input r4 as expected.public;
    sign.verify r1 r2 r0 into r5;
    assert.eq r5 true;
    cast 'checks_on_chain' into r6 as field;
    assert.eq r6 r3;
${HASHES.map(([name, to], index) => {
  const instruction = name.startsWith('commit') ? `${name} r0 7scalar` : `hash.${name} r0`;
  return `    ${instruction} into r${index + 7} as ${to};\n    assert.eq r${index + 7} r4.h${index};\n`;
}).join('')}    set -1000i32 into results[0u8];
    set checks_on_chain.aleo into owners[0u8];
constructor:
    assert.eq true true;
`.replace(
  'mapping results',
  `struct expected:\n${HASHES.map(([, to], index) => `    h${index} as ${to};\n`).join('')}$&`,
);

test('hashes, commitments, signatures, names and addresses are those of the chain, in steps too', async () => {
  const pair = '{ low: 1u8, high: [-2i8] }';
  const steps = [
    { deploy: 'checks_on_chain.aleo' },
    ...HASHES.map(([algorithm, to], index) => ({
      id: `h${index}`,
      hash: { algorithm, to, value: pair, ...(algorithm.startsWith('commit') && { randomizer: 7 }) },
    })),
    { id: 'signed', sign: { value: pair, as: 4 } },
    {
      execute: {
        program: 'checks_on_chain',
        function: 'check',
        priorityFee: 5,
        inputs: [
          { high: [-2], low: 1 },
          '$outputs.signed',
          ACCOUNTS[4].address,
          '$field(checks_on_chain)',
          Object.fromEntries(HASHES.map((_, index) => [`h${index}`, `$outputs.h${index}`])),
        ],
      },
    },
    ...[
      ['results', '-1_000i32'],
      ['results', -1000],
      ['owners', 'checks_on_chain.aleo'],
      ['owners', '$address(checks_on_chain)'],
    ].map(([name, equals]) => ({ expect: { mapping: { program: 'checks_on_chain', name, key: 0, equals } } })),
    {
      expect: { mapping: { program: 'checks_on_chain', name: 'results', key: 1, equals: '1u8' } },
      fails: { code: 'INVALID_CALL', message: 'must be i32, and is 1u8' },
    },
  ];
  box.write({ 'checks_on_chain.aleo': TOOLS, 'steps.yaml': { version: 1, steps } });
  expect((await network().apply('steps.yaml')).steps.map((step) => step.status)).toEqual(steps.map(() => 'passed'));
  expect((await box.json('field checks_on_chain.aleo')).value).toBe(field('checks_on_chain'));
});

test('hash and sign need no network, and hash takes a record', async () => {
  const empty = sandbox();
  expect((await empty.json('hash bhp256 1u8')).value).toBe(await network().hash('BHP256', '1u8'));
  expect((await empty.json('sign 1u8 --as 2')).signature).toMatch(/^sign1\w+$/);
  await empty.expectNothingLeft();
  const { outputs } = await network().execute('voucher_desk', 'issue', [5], { as: 5, dryRun: true });
  expect(await network().hash('psd4', outputs[0])).toMatch(/^\d+field$/);
  expect((await failureOf(network().hash('ped64', '1u128'))).message).toContain('hash.ped64 cannot take this value');
  expect((await failureOf(network().hash('bhp255', '1u8'))).suggestions).toEqual(['did you mean bhp256?']);
});

describe('with the edge cases deployed', () => {
  const verdictOf = (sending) =>
    sending.then(
      ({ status }) => status,
      (error) => error.details.status ?? error.code,
    );
  /** The forecast of a call, and then what became of it. */
  const both = async (program, name, inputs, options) => [
    (await network().execute(program, name, inputs, { ...options, dryRun: true })).forecast.status,
    await verdictOf(network().execute(program, name, inputs, options)),
  ];

  beforeAll(async () => {
    cpSync(join(ROOT, 'test/fixtures/values'), box.path('values'), { recursive: true });
    box.write({ 'values/edge_cases.aleo': EDGE_PROGRAM });
    await network().deploy('values');
  });

  test('a forecast agrees with the chain, or is unknown', async () => {
    const found = [];
    for (const [index, [, , commands]] of EDGE_CASES.entries())
      found.push([...(await both('edge_cases', 'run', [index])), commands]);
    expect(found).toEqual(EDGE_CASES);
    expect(await both('wrapping_share', 'share', [0])).toEqual(['rejected', 'rejected']);
    expect(await both('edge_cases', 'relist', [true])).toEqual(['accepted', 'accepted']);
    expect(await both('edge_cases', 'relist', [false])).toEqual(['rejected', 'rejected']);
    expect(await both('credits', 'fee_public', [5, 0, 1])).toEqual(['unknown', 'invalid']);
  });

  test('a forecast counts the fee, and a top-up', async () => {
    const [broke, poor] = await Promise.all([0, 1].map((credits) => network().newSigner({ credits })));
    expect(await both('wrapping_share', 'share', [1], { as: broke })).toEqual(['unknown', 'INSUFFICIENT_FUNDS']);
    expect(await both('credits', 'transfer_public', [broke, 1e6], { as: poor })).toEqual(['rejected', 'rejected']);
    expect(await both('credits', 'transfer_public', [broke, 9e5], { as: poor })).toEqual(['accepted', 'accepted']);
    const account = (await network().accounts())[9];
    const { forecast } = await network().fund(broke, account.balance / 1e6 + 1, { as: account, dryRun: true });
    expect(forecast).toEqual({ status: 'unknown', reason: expect.stringContaining('account 9 would be topped up') });
  });

  test('what the library gives out, it takes in', async () => {
    const net = network();
    const as = await net.newSigner({ credits: 5 });
    await net.execute('case_till_app', 'make', [], { as });
    await net.execute('credits', 'transfer_public_to_private', [as, 1e6], { as });
    const [note, credits] = await net.records({ as });
    expect(await net.hash('psd2', note.decoded)).toBe(await net.hash('psd2', note.text));
    expect(await both('edge_cases', 'peek', [note.decoded], { as })).toEqual(['unknown', 'invalid']);
    for (const [options, extra] of [
      [{ priorityFee: 5 }, 'priority fee'],
      [{ feeRecord: credits }, 'fee record'],
    ]) {
      expect((await failureOf(net.execute('credits', 'split', [credits, 5], { as, ...options }))).message).toBe(
        `credits.aleo/split pays no fee, so it takes no ${extra}`,
      );
    }
    expect(await both('case_till_app', 'burn', [note], { as, feeRecord: credits })).toEqual(['accepted', 'accepted']);
  });

  test('hash and sign read values as execute does, and say why they cannot', async () => {
    const net = network();
    const value = { bytes: Buffer.from([1, 2]), who: await net.newSigner({ credits: 0 }) };
    expect(await net.hash('bhp256', value)).toBe(await net.hash('bhp256', `{ bytes: [1u8, 2u8], who: ${value.who} }`));
    expect(await net.sign(value)).toMatch(/^sign1/);
    for (const failing of [() => net.sign('3group'), () => net.hash('bhp256', { key: '1u8' })])
      expect((await failureOf(failing())).message).toMatch(/: it is no value of the VM$/);
  });

  test('a large integer of a step reaches the chain exactly, and decoded reads survive JSON', async () => {
    const net = network();
    const price = '9007199254740993';
    box.write({
      'exact.yaml': `steps:
  - execute: { program: case_till_app, function: list, inputs: [${price}] }
  - expect: { mapping: { program: case_till_app, name: items, key: 0, equals: { price: ${price}, sold: false } } }
`,
    });
    await box.json('apply exact.yaml');
    const decode = { decode: true };
    const reads = [net.mapping('case_till_app', 'items', 0, decode), net.entries('case_till_app', 'items', decode)];
    const item = { price, sold: false };
    expect(JSON.parse(JSON.stringify(await Promise.all(reads)))).toEqual([item, [{ key: 0, value: item }]]);
  });
});
