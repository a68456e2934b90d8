import { expect, test } from 'vitest';
import { devnetFileJsonSchema, readDevnetFile } from '../../src/scenario/devnet-file.js';
import { fillIn } from '../../src/scenario/references.js';
import { sandbox } from '../support/sandbox.js';

const read = (text) => readDevnetFile(sandbox().write({ 'devnet.yaml': text }).path('devnet.yaml'));
const BIG = 2n ** 53n + 1n;

test.each([
  ['9007199254740993', BIG],
  ['+9007199254740993', BIG],
  ['-9007199254740993', -BIG],
  ['9_007_199_254_740_993', BIG],
  ['0x20000000000001', BIG],
  ['-0x20_0000_0000_0001', -BIG],
  [`0o${BIG.toString(8)}`, BIG],
  [`0b${BIG.toString(2)}`, BIG],
  ['!!int "9007199254740993"', BIG],
  ['9007199254740993.0', BIG],
  ['1.000000000000000001e18', 10n ** 18n + 1n],
  ['1_000', 1000],
  ['1.0000000000000000001', '1.0000000000000000001'],
  ["'1_000'", '1_000'],
])('%s is read exactly, wherever a step takes a value', (written, value) => {
  const { steps } = read(`steps:
  - execute: { program: p, function: f, inputs: [&it ${written}, { a: [${written}] }] }
  - load: { rate: 1, duration: 1, program: p, function: f, inputs: [*it] }
  - hash: { algorithm: bhp256, value: ${written}, randomizer: ${written} }
  - expect: { mapping: { program: p, name: m, key: ${written}, equals: ${written} } }
`);
  expect(steps.map(({ step }) => step)).toMatchObject([
    { execute: { inputs: [value, { a: [value] }] } },
    { load: { rate: 1, inputs: [value] } },
    { hash: { value, randomizer: value } },
    { expect: { mapping: { key: value, equals: value } } },
  ]);
});

test('elsewhere a name stays a name, and a number that is too large is refused with its line', () => {
  expect(read('steps:\n  - checkpoint: 2024_01\n').steps[0].step).toEqual({ checkpoint: '2024_01' });
  for (const step of [`advance: ${BIG}`, `expect: { edition: { program: p, equals: ${BIG} } }`])
    expect(() => read(`steps:\n  - ${step}\n`)).toThrow(/devnet.yaml:2: /);
  expect(JSON.stringify(devnetFileJsonSchema())).not.toMatch(/[[,]\{\}[\],]/);
});

test('a reference in `as` names the account, and elsewhere gives its address', async () => {
  const step = { as: '$accounts.fan', inputs: ['$accounts.fan', BIG] };
  expect(await fillIn(step, async () => 'aleo1fan')).toEqual({ as: 'fan', inputs: ['aleo1fan', BIG] });
});
