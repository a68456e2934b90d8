import { expect, test } from 'vitest';
import { field } from '../../dist/index.js';
import { describeCalls } from '../support/calls.js';
import { ACCOUNTS, failureOf, sandbox } from '../support/sandbox.js';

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
