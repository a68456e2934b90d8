import fc from 'fast-check';
import { expect, test } from 'vitest';
import { endOfRun, fitHeights, startOfVersion, versionAt } from '../../src/config/heights.js';
import { resolveHeights } from '../../src/config/resolve-heights.js';
import { heightsForOldPrograms } from '../../src/deploy/before-v9.js';
import { parseProgram } from '../../src/aleo/bytecode/program.js';
import { program } from '../support/programs.js';

const resolved = (consensusHeights, consensusVersion) => resolveHeights({ consensusHeights, consensusVersion }, 19);
const DEFAULT = resolved().heights;

test("the default is the engines' own table", () => {
  expect(DEFAULT.join()).toBe('0,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22');
});

test('a short list is continued block by block, and says so', () => {
  const { heights, notices } = resolved('0, 1,2,3,4,5,6,7,8,9,30');
  expect(heights.slice(9)).toEqual([9, 30, 31, 32, 33, 34, 35, 36, 37, 38]);
  expect(notices).toEqual([expect.stringContaining('11 of 19')]);
});

test('named entries keep the defaults before them, squeezed if need be', () => {
  expect(resolved('v9=40,V14=200').heights.join()).toBe('0,5,6,7,8,9,10,11,40,41,42,43,44,200,201,202,203,204,205');
  expect(resolved({ v9: 9 }).heights.slice(0, 10)).toEqual([0, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
});

test('a held chain never reaches the next version', () => {
  const { heights } = resolved(undefined, 12);
  expect([versionAt(heights, 900_000_000), endOfRun(heights), startOfVersion(heights, 13)]).toEqual([
    12,
    15,
    undefined,
  ]);
});

test.each([
  [{}, 19],
  [{ consensusHeights: '0,1,2' }, 19],
  [{ consensusHeights: 'v9=40' }, 19],
  [{ consensusHeights: 'v21=40' }, 22],
  [{ consensusVersion: 21 }, 21],
])('with %j, an engine with 22 versions ends at V%i', (request, last) => {
  const { heights, notices } = resolveHeights(request, 22);
  expect([heights.length, versionAt(heights, 900_000_000)]).toEqual([22, last]);
  expect(notices.join().includes('held at V19')).toBe(last === 19);
});

test('the opening run ends at the first gap of more than five blocks', () => {
  expect(endOfRun(resolved('v9=16').heights)).toBe(26);
  expect(endOfRun(resolved('v9=17').heights)).toBe(11);
});

test.each([
  ['1,2', 'V1 must start at 0'],
  ['0,3,3', 'V3 at 3 does not come after V2 at 3'],
  [`${DEFAULT},23`, '20 entries'],
  ['0,x', '"x" is not a block height'],
  ['0,,2', '"" is not a block height'],
  ['0,-1', 'not a block height'],
  ['0,4294967295', 'after the largest height'],
  ['v20=50', 'no V20'],
  ['v9=40,v9=50', 'named twice'],
  ['v9=40,v14=42', 'V14 at 42 does not come after V13 at 44'],
  ['v9=3', 'V9 at 3 does not come after V8 at 7'],
  ['0,v9=40', 'not of the form'],
])('%s is refused', (input, reason) => {
  expect(() => resolved(input)).toThrow(reason);
});

test('any rising start gives a full rising list that begins with it, for any number of versions', () => {
  const gaps = fc.array(fc.integer({ min: 1, max: 1000 }), { maxLength: 18 });
  const property = fc.property(gaps, fc.integer({ min: 10, max: 25 }), (steps, toolVersions) => {
    const given = steps.reduce((list, step) => [...list, list.at(-1) + step], [0]);
    const { heights } = resolved(given);
    const fitted = fitHeights(heights, toolVersions);
    expect([heights.length, fitted.length, heights.slice(0, given.length)]).toEqual([19, toolVersions, given]);
    for (const list of [heights, fitted])
      expect(list.every((height, index) => index === 0 || height > list[index - 1])).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});

test('V9 moves only as far as old programs need, and never from where the user put it', () => {
  const old = (amount) =>
    Array.from({ length: amount }, (_, index) => parseProgram(program(`old_program_${index}`, { guard: null }), ''));
  expect(heightsForOldPrograms(DEFAULT, old(11), true, true)).toEqual(DEFAULT);
  expect(heightsForOldPrograms(DEFAULT, old(20), true, true).slice(7, 10)).toEqual([11, 21, 22]);
  expect(heightsForOldPrograms(DEFAULT, old(5), false, true)[8]).toBe(24);
  expect(heightsForOldPrograms(DEFAULT, old(5), false, false)).toEqual(DEFAULT);
});
