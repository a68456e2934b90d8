import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FIELD_MODULUS as MODULUS } from '../../src/aleo/values/literals.js';
import { multiply, square, sumOfProducts } from '../../src/builder/field-arithmetic.js';
import { patchSdk } from '../../src/builder/sdk-patches.js';
import { moduleOf, replaceFunctions, sectionsOf } from '../../src/builder/wasm-code.js';
import { ROOT } from '../support/sandbox.js';

const R = 2n ** 256n;
const [TARGET, LIST, OTHER_LIST] = [0, 1024, 2048];
const I32 = 0x7f;

/** A module whose one function, `run`, has this body. */
function instantiate(body, parameters, results) {
  const section = (id, ...bytes) => [id, bytes.length, ...bytes];
  const list = (length) => [length, ...Array(length).fill(I32)];
  const name = (text) => [text.length, ...Buffer.from(text)];
  const empty = Buffer.from([
    ...[0, ...Buffer.from('asm'), 1, 0, 0, 0],
    ...section(1, 1, 0x60, ...list(parameters), ...list(results)),
    ...section(3, 1, 0),
    ...section(5, 1, 0, 1),
    ...section(7, 2, ...name('run'), 0, 0, ...name('memory'), 2, 0),
    ...section(10, 1, 2, 0, 0x0b),
  ]);
  const module = moduleOf(replaceFunctions(sectionsOf(empty), () => body));
  const { run, memory } = new WebAssembly.Instance(new WebAssembly.Module(module)).exports;
  const bytes = Buffer.from(memory.buffer);
  const littleEndian = (value) => Buffer.from(value.toString(16).padStart(64, '0'), 'hex').reverse();
  return {
    run,
    write: (address, values) => bytes.set(Buffer.concat(values.map(littleEndian)), address),
    read: () => BigInt(`0x${Buffer.from(bytes.subarray(TARGET, 32)).reverse().toString('hex')}`),
  };
}

/** Montgomery's product is the one element that gives the plain product when it is multiplied by 2^256. */
function expectProduct(result, plain) {
  expect([(result * R) % MODULUS, result < MODULUS]).toEqual([plain % MODULUS, true]);
}

const edges = [0n, 1n, MODULUS - 1n, MODULUS - 2n, R % MODULUS, MODULUS - (R % MODULUS)];
const runOfOnes = fc
  .tuple(fc.bigInt(0n, 252n), fc.bigInt(0n, 252n))
  .map(([one, other]) => (2n ** one - 1n) ^ (2n ** other - 1n));
const element = fc.oneof(fc.bigInt(0n, MODULUS - 1n), fc.constantFrom(...edges), runOfOnes);
const RUNS = { seed: 25, numRuns: 1500 };

test('a product and a square are those of the field, also of an element with itself', () => {
  const [multiplying, squaring] = [instantiate(multiply(), 2, 0), instantiate(square(), 1, 1)];
  const holds = fc.property(element, element, (one, other) => {
    multiplying.write(TARGET, [one, other]);
    multiplying.run(TARGET, TARGET + 32);
    expectProduct(multiplying.read(), one * other);

    for (const routine of [multiplying, squaring]) routine.write(TARGET, [one]);
    multiplying.run(TARGET, TARGET);
    expect(squaring.run(TARGET)).toBe(TARGET);
    for (const routine of [multiplying, squaring]) expectProduct(routine.read(), one * one);
  });
  fc.assert(holds, RUNS);
});

test("a sum of products is the field's, over the shorter list, up to more pairs than any hash has", () => {
  const { run, write, read } = instantiate(sumOfProducts(), 5, 0);
  const list = fc.array(element, { maxLength: 13, size: 'max' });
  const fullest = [2n ** 252n - 1n, MODULUS - 1n].map((value) => [Array(13).fill(value), Array(13).fill(value)]);
  const holds = fc.property(list, list, (ones, others) => {
    write(LIST, ones);
    write(OTHER_LIST, others);
    run(TARGET, LIST, ones.length, OTHER_LIST, others.length);
    const sum = ones.reduce((total, one, index) => total + one * (others[index] ?? 0n), 0n);
    expectProduct(read(), sum);
  });
  fc.assert(holds, { ...RUNS, examples: fullest });
});

test.each(['testnet', 'mainnet'])(
  'in the pinned SDK for %s, the three routines and the two rules are found',
  (flavour) => {
    const bodiesOf = (module) => {
      const bodies = [];
      replaceFunctions(sectionsOf(module), (body) => void bodies.push(body));
      return bodies;
    };
    const original = readFileSync(join(ROOT, `node_modules/@provablehq/wasm/dist/${flavour}/aleo_wasm.wasm`));
    const [before, after] = [original, patchSdk(original)].map(bodiesOf);
    const changed = after.filter((body, index) => !body.equals(before[index]));
    const asHex = (bodies) => bodies.map((body) => body.toString('hex'));
    expect(changed).toHaveLength(5);
    expect(asHex(changed)).toEqual(expect.arrayContaining(asHex([sumOfProducts(), multiply(), square()])));
  },
);
