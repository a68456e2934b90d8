import { expect, test } from 'vitest';
import { holdsAlready } from '../../src/supervisor/read-back.js';

test.each([
  ['{ a: 1u8 }', '{\n  a: 1u8\n}', true],
  [null, null, true],
  ['2u8', '1u8', false],
  ['"a b"', '"ab"', false],
  ['{ name: "ab" }', '{ name: "a b" }', false],
])('that %j needs no write where the node has %j is %s', async (value, held, expected) => {
  const entry = { program: 'coin.aleo', mapping: 'names', key: '1u8', value };
  expect(await holdsAlready({ mapping: async () => held }, [entry])).toBe(expected);
});
