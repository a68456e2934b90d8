import { Plaintext, PrivateKey } from '@provablehq/sdk/testnet.js';
import { expect, test } from 'vitest';
import { plaintextBytes } from '../../src/aleo/values/bytes.js';
import { MODULI, rangeOf } from '../../src/aleo/values/literals.js';
import { parseValue } from '../../src/aleo/values/parse.js';
import { ACCOUNTS } from '../support/sandbox.js';

let seed = 28;
const below = (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
const oneOf = (list) => list[below(list.length)];
const NUMBERS = ['field', 'scalar', ...[8, 16, 32, 64, 128].flatMap((bits) => [`u${bits}`, `i${bits}`])];
const OTHERS = [
  ...['true', 'false', '0group', '2group', "'a'", "'long_name_9'", '""', '"héllo \\"you\\""'],
  ...ACCOUNTS.slice(0, 3).map(({ address }) => address),
  PrivateKey.from_string(ACCOUNTS[0].privateKey).sign(Uint8Array.of(1)).to_string(),
];

function anyNumber() {
  const type = oneOf(NUMBERS);
  const [least, most] = MODULI[type] ? [0n, MODULI[type] - 1n] : rangeOf(type);
  return `${oneOf([least, most, least + (BigInt(below(2 ** 30)) ** 9n % (most - least))])}${type}`;
}

function anyValue(depth) {
  const kind = below(depth === 0 ? 2 : 4);
  if (kind < 2) return kind === 0 ? anyNumber() : oneOf(OTHERS);
  const places = [...Array(1 + below(4)).keys()];
  if (kind === 2) return `{ ${places.map((at) => `part_${at}: ${anyValue(depth - 1)}`).join(', ')} }`;
  const element = anyValue(depth - 1);
  return `[${places.map(() => element).join(', ')}]`;
}

test('values are laid out in bytes as the SDK lays them out', () => {
  for (const text of [...OTHERS, ...Array.from({ length: 120 }, () => anyValue(3))]) {
    const expected = Buffer.from(Plaintext.fromString(text).toBytesLe());
    expect(plaintextBytes(parseValue(text)).toString('hex'), text).toBe(expected.toString('hex'));
  }
});
