import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseProgram } from '../../src/aleo/bytecode/program.js';
import { DeclaredTypes } from '../../src/aleo/values/declared-types.js';
import { decodeValue } from '../../src/aleo/values/decode.js';
import { fitValue, typeOfValue } from '../../src/aleo/values/fit.js';
import { compactValue, recordMember } from '../../src/aleo/values/text.js';
import { fitInputs } from '../../src/calls/signatures.js';
import { FreshSigner } from '../../src/config/accounts.js';
import { reasonIn } from '../../src/engines/log-format.js';
import { ACCOUNTS } from '../support/sandbox.js';

const { address } = ACCOUNTS[0];
const LIBRARY = parseProgram(
  'program shapes.aleo;\nstruct cell:\nx as u8;\ny as [i8; 2u32];\nrecord deed:\nowner as address.private;\nat as cell.public;\n',
  'shapes',
);

function fit(type, value) {
  const program = parseProgram(`import shapes.aleo;\nprogram p.aleo;\nfunction f:\ninput r0 as ${type};\n`, 'p');
  const types = new DeclaredTypes(new Map([[LIBRARY.id, LIBRARY]]));
  const signature = types.signature(program, program.components.get('function f'));
  return fitInputs({ subject: 'p.aleo/f', kind: 'function', ...signature }, [value])[0];
}

test.each([
  ['i32.public', ' -1_000i32 ', '-1000i32'],
  ['u128.private', 2n ** 128n - 1n, `${2n ** 128n - 1n}u128`],
  ['field.public', '-1field', '8444461749428370424248824938781546531375899335154063827935233455917409239040field'],
  ['boolean.public', false, 'false'],
  ['identifier.public', 'token', "'token'"],
  ['address.public', ACCOUNTS[0], address],
  ['[u8; 2u32].public', new Uint8Array([1, 2]), '[1u8, 2u8]'],
  ['[[u8; 1u32]; 1u32].public', [['1u8']], '[[1u8]]'],
  ['shapes.aleo/cell.public', '{y:[1i8,-2i8,],\n x:01u8}', '{ x: 1u8, y: [1i8, -2i8] }'],
  [
    'shapes.aleo/deed.record',
    { _nonce: 0n, at: { y: '[1i8, 2i8]', x: 3 }, owner: address },
    `{ owner: ${address}.private, at: { x: 3u8.public, y: [1i8.public, 2i8.public] }, _nonce: 0group.public }`,
  ],
])('%s takes %o', (type, value, text) => expect(fit(type, value)).toBe(text));

test.each([
  ['u8.public', 256, '256 does not fit'],
  ['u8.public', -1n, '-1 does not fit'],
  ['i8.public', '-129i8', 'does not fit'],
  ['u64.public', 2 ** 53, 'too large to have kept its precision'],
  ['u8.public', 1.5, 'must be u8, and is 1.5'],
  ['u8.public', NaN, 'must be u8, and is NaN'],
  ['u8.public', undefined, 'must be u8, and is undefined'],
  ['u8.public', '5', 'must be u8, and is 5'],
  ['field.public', 2n ** 254n, 'does not fit'],
  ['boolean.public', 1, 'must be boolean'],
  ['address.public', `${address.slice(0, -1)}q`, 'not a valid address'],
  ['address.public', 'APrivateKey1zkpSecret', 'is APrivateKey1<redacted>'],
  ['shapes.aleo/cell.public', { x: 1, y: [1, '2u8'] }, 'Input 1 of p.aleo/f does not fit: member y[1] must be i8'],
  ['shapes.aleo/cell.public', { x: 1 }, 'lacks the member y ([i8; 2u32])'],
  ['shapes.aleo/cell.public', '{x: 1u8, y: [1i8, 1i8], __proto__: 1u8}', 'has no member __proto__'],
  ['shapes.aleo/cell.public', '{x: 1u8, x: 2u8}', 'has the member x twice'],
  ['shapes.aleo/cell.public', '{x: 1u8', 'is no Aleo value'],
  ['[u8; 1u32].public', '['.repeat(100_000), 'more than 32 levels deep'],
  ['dynamic.record', '{ x: 1u8 }', 'must be dynamic.record'],
])('%s refuses a misfit (%#)', (type, value, message) => {
  expect(() => fit(type, value)).toThrow(
    expect.objectContaining({ code: 'INVALID_CALL', message: expect.stringContaining(message) }),
  );
});

test('a value comes back from JavaScript as it was', () => {
  const leaf = fc.oneof(
    fc.integer({ min: -128, max: 127 }).map((amount) => `${amount}i8`),
    fc.bigInt(0n, 2n ** 128n - 1n).map((amount) => `${amount}u128`),
    fc.bigInt(0n, 2n ** 250n).map((amount) => `${amount}field`),
    fc.constantFrom('true', address, "'a_name'", '"a, {b}"'),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      leaf,
      tie('value').map((element) => `[${element}, ${element}]`),
      fc.tuple(tie('value'), tie('value')).map(([b, a]) => `{ b: ${b}, a: ${a} }`),
    ),
  }));
  const survives = (text) => void expect(fitValue(decodeValue(text), typeOfValue(text, 'It'), 'It')).toBe(text);
  fc.assert(fc.property(value, survives), { seed: 13 });
});

test.each([
  ['i64', '-5', '-5i64'],
  ['i64', '-5i8', '-5i64'],
  ['u64', '+1_000', '1000u64'],
  ['u64', '-7', '5u64'],
  ['u8', '300u16', '5u8'],
])('the hint for %s and %s is %s', (type, value, hint) => {
  expect(() => fit(`${type}.public`, value)).toThrow(expect.objectContaining({ suggestions: [`write it as ${hint}`] }));
});

const DEED = `{ owner: ${address}.private, at: { x: 3u8.public, y: [1i8.public, 2i8.public] }, _nonce: 0group.public }`;
const untyped = (value) => fitValue(value, typeOfValue(value, 'It'), 'It');

test('a record is taken as it was listed or decoded, also where no program declares it', () => {
  const listed = { text: DEED, decoded: decodeValue(DEED), commitment: '1field', program: 'shapes.aleo' };
  for (const given of [listed, listed.decoded, JSON.parse(JSON.stringify(listed))])
    expect([fit('shapes.aleo/deed.record', given), fit('dynamic.record', given), untyped(given)]).toEqual([
      DEED,
      DEED,
      DEED,
    ]);
});

test('what is hashed may hold bytes of any realm, accounts, and decoded values as they are now', () => {
  const { at } = decodeValue(DEED);
  at.x = 4;
  const bytes = runInNewContext('new Uint8Array([1, 2])');
  expect(untyped({ bytes, who: [new FreshSigner(address, 'key'), ACCOUNTS[0]], at })).toBe(
    `{ bytes: [1u8, 2u8], who: [${address}, ${address}], at: { x: 4u8, y: [1i8, 2i8] } }`,
  );
  expect(() => untyped({ address, amount: '1u8' })).toThrow('member address has the name of a type');
  expect(() => untyped(new Uint8Array())).toThrow('holds an empty array');
});

test('every part of a decoded value survives JSON', () => {
  const decoded = decodeValue('{ rows: [{ sum: 5u64 }], toJSON: 1u8 }');
  expect(decoded).toEqual({ rows: [{ sum: 5n }], toJSON: 1 });
  expect(JSON.stringify([decoded.rows, decoded.rows[0]])).toBe('[[{"sum":"5"}],{"sum":"5"}]');
});

test('a reason that spans lines of a log is read whole', () => {
  const entry =
    "TRACE Failed to finalize execute tx at1x - Failed to finalize 'a.aleo/f' command (get m[r0] into r1;) at index 0: Key '{\n  x: 1u8\n}' does not exist";
  expect(reasonIn(entry)).toBe("a.aleo/f failed at `get m[r0] into r1`: Key '{ x: 1u8 }' does not exist");
});

test("a record's member is read from the record itself, and not from a struct or a string that looks like it", () => {
  const record = `{\n  owner: ${address}.private,\n  inner: { microcredits: 1u64.private },\n  microcredits: 2u64.private,\n  _nonce: 0group.public\n}`;
  expect([recordMember(record, 'owner'), recordMember(record, 'microcredits')]).toEqual([address, '2u64']);
  for (const other of [`{ owner: ${address} }`, '"_nonce: 0group"', '[1u8]'])
    expect([recordMember(other, 'owner'), recordMember(other, '_nonce')]).toEqual([undefined, undefined]);
});

test('a future is put on one line, even if its argument is nested as deep as the VM allows', () => {
  const deep = `${'['.repeat(32)}"a,  b"${']'.repeat(32)}`;
  expect(compactValue(`{\n  program_id: a.aleo,\n  arguments: [\n    ${deep}\n  ]\n}`)).toBe(
    `{ program_id: a.aleo, arguments: [${deep}] }`,
  );
});

test.each(['"say "hi""', '"C:\\dir\\"'])('the string %s, which the VM prints without escapes, is passed on', (text) => {
  expect(compactValue(text)).toBe(text);
  const record = `{ owner: aleo1x.private, note: ${text}.private, _nonce: 5group.public }`;
  expect(['owner', '_nonce'].map((name) => recordMember(record, name))).toEqual(['aleo1x', '5group']);
});
