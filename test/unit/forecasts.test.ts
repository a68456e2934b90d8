import { expect, test } from 'vitest';
import { refusalOf } from '../../src/calls/engine-checks.js';
import { findComponent, parseProgram } from '../../src/aleo/bytecode/program.js';
import { runCommands } from '../../src/aleo/interpreter/commands.js';
import { runConstructor } from '../../src/aleo/upgrade/constructor.js';

const UNKNOWN = 'rand.chacha into r0 as i8';

test.each([
  ['fails', ['div.w 1u16 edition into r0']],
  ['fails', [UNKNOWN, 'rem.w r0 0i8 into r1']],
  ['fails', ['hash.ped64 program_owner into r0 as field']],
  ['fails', ['branch.eq edition 0u16 to end', 'not true into r0', 'position end', 'is.eq r0 true into r1']],
  ['unknown', [UNKNOWN, 'rem.w 1i8 r0 into r1']],
  ['unknown', [UNKNOWN, 'div r0 -1i8 into r1']],
  ['unknown', [UNKNOWN, 'add r0 1i8 into r1']],
  ['unknown', [UNKNOWN, 'branch.eq r0 0i8 to end', 'assert.eq true false', 'position end']],
  ['fails', ['pow 2u8 4000000000u32 into r0']],
  ['fails', ['sqrt 11field into r0']],
  ['passes', ['sqrt 25field into r0', 'assert.eq r0 5field', 'sub r0 6field into r1', 'assert.eq r1 -1field']],
  ['unknown', ['cast 3field into r0 as group']],
  ['unknown', ['call some_view into r0 r1', 'is.eq r0 r1 into r2']],
  ['unknown', ['an.opcode.of.tomorrow.w 1u8 into r0']],
  ['passes', [UNKNOWN, 'div r0 2i8 into r1', 'add.w r1 r0 into r2', 'set r2 into kept[0u8]']],
  ['passes', [UNKNOWN, 'cast.lossy r0 into r1 as u8', 'cast r1 r1 into r2 as [u8; 2u32]', 'cast r1 into r3 as field']],
  ['unknown', [UNKNOWN, 'cast r0 into r1 as u8']],
  ['fails', [UNKNOWN, 'hash.psd2 r0 into r1 as signature']],
  ['fails', ['snark.verify 0u8 3u8 0u8 0u8 into r0']],
  ['passes', [UNKNOWN, 'ternary true 1i8 r0 into r1', 'assert.eq r1 1i8']],
  ['passes', ['hash.ped64 edition into r0 as field', 'add r0 1field into r1']],
  ['passes', ['cast "a, ]" "b" into r0 as [string; 2u32]', 'assert.eq r0[1u32] "b"']],
])('a constructor %s: %j', (verdict, commands) => {
  const program = parseProgram(`program p.aleo;\nconstructor:\n${commands.join(';\n')};\n`, 'p');
  const owner = 'aleo1tm8mt8r96fnya58zz2ws43ud7e4q2guktfujj8ye6zzfrstjpyysakpmdu';
  const chain = { height: 30, version: 19, networkId: 1, read: () => null, deployment: () => null };
  const context = { ...chain, program, edition: 0, owner, checksum: undefined, compute: () => undefined };
  expect(runConstructor(program, context).verdict).toBe(verdict);
});

test.each([
  [8, 0, 'old.aleo has no constructor, and cannot run until it is deployed a second time'],
  [8, 1, undefined],
  [7, 0, undefined],
])('at V%i, edition %i of a program without a constructor gives the refusal: %s', async (version, edition, refusal) => {
  const program = parseProgram('program old.aleo;\nfunction main:\n', 'old');
  const chain = { withImports: async () => new Map([[program.id, { program, edition }]]) };
  const built = { transitions: [{ program: program.id, function: 'main', outputs: [] }], spent: [] };
  expect(await refusalOf(chain, { call: { inputs: [] }, built, balance: 1, needed: 1 }, version)).toBe(refusal);
});

test.each([
  ['add 200u8 200u8 into r0', '200u8 + 200u8 does not fit in u8'],
  ['sub 1u64 2u64 into r0', '1u64 - 2u64 is below zero'],
  ['sub 127i8 -1i8 into r0', '127i8 - -1i8 does not fit in i8'],
  ['div.w 1u8 0u8 into r0', '1u8 / 0u8 divides by zero'],
  ['inv 0field into r0', 'inv(0field) divides by zero'],
  ['rem -128i8 -1i8 into r0', '-128i8 / -1i8 does not fit in i8'],
  ['abs -128i8 into r0', 'abs(-128i8) does not fit in i8'],
  ['shr 1u8 8u8 into r0', '1u8 >> 8u8 shifts by more than 7 bits'],
  ['sqrt 11field into r0', '11field has no square root'],
  ['cast 300u16 into r0 as u8', '300u16 does not fit in u8'],
])('the halt of `%s` is named', (command, cause) => {
  const program = parseProgram(`program p.aleo;\nconstructor:\n${command};\n`, 'p');
  const chain = { height: 30, version: 19, networkId: 1, read: () => null, deployment: () => null };
  expect(runCommands(program, findComponent(program, 'constructor'), chain).stop.problem).toBe(cause);
});
