import { Program } from '@provablehq/sdk/testnet.js';
import { expect, test } from 'vitest';
import { isSameProgram, parseProgram, printProgram } from '../../src/aleo/bytecode/program.js';
import { diagnoseSyntax } from '../../src/aleo/diagnosis/diagnose.js';
import { program } from '../support/programs.js';

async function objection(text) {
  try {
    Program.fromString(text).free();
    return undefined;
  } catch (error) {
    return String(error.message ?? error);
  }
}

const FUNCTION = 'function f:\ninput r0 as u8.public;\n';
const FINALIZE = `${FUNCTION}async f into r1;\noutput r1 as a.aleo/f.future;\nfinalize f:\nassert.eq true true;\n`;

// `// !` marks the line that must be named.
test.each([
  [`${FUNCTION}not r0 into r1;\nad r0 r0 into r2; // !\nnot r0 into r3;`, 'no instruction', 'did you mean add?'],
  [`${FINALIZE}sett r0 into m[r0]; // !`, 'no instruction', 'did you mean set?'],
  [`${FUNCTION}finalize r0; // !\nfinalize f:\nassert.eq true true;`, 'the syntax of 2023', 'current Leo'],
  ['mapping m:\nkey left as u8.public; // !\nvalue right as u8.public;', 'the syntax of 2023', 'current Leo'],
  ['mapping m:\nkey as u8.public;\nvalue as u8.private; // !', 'not how a mapping', 'value as TYPE.public'],
  [`${FUNCTION}not r0 into r1 // !\nnot r0 into r2;`, 'has a comment inside', 'end the statement'],
  [`${FUNCTION}/* // ! */ not r0 into r1\nnot r0 into r2;`, 'runs on into the next line', 'end it with ";"'],
  [`${FUNCTION}add r0 300u8 into r1; // !`, '300u8, which does not fit', 'wider type'],
  [`${FINALIZE}assert.eq r0 aleo1${'q'.repeat(58)}; // !`, 'whose checksum is wrong', 'copy the address'],
  [`${FINALIZE}get m[aleo1qqq] into r0; // !`, 'the address aleo1qqq,', 'copy the address'],
  [`${FUNCTION}add r0 into r1; // !`, 'check the opcode', 'correct it'],
  [`${FUNCTION}input r1 as u8; // !`, 'lacks a visibility', '.public or .private'],
  [`${FUNCTION}not r0 into r1;\ninput r2 as u8.public; // !`, 'out of order', 'inputs first'],
  [`${FUNCTION}output r0 as u8.public;\noutput r0 as u8.public; // !`, 'is there twice', 'remove'],
  [`${FUNCTION}set r0 into m[r0]; // !`, 'runs on the chain only', 'finalize block'],
  ['view v:\nrand.chacha into r0 as u8; // !', 'not allowed there', 'remove it'],
  [`${FINALIZE}position top;\nbranch.eq true true to top; // !`, 'jumps backwards', 'later position'],
  [`${FUNCTION}finalize g: // !\nassert.eq true true;`, 'does not follow function g', 'right after'],
  [`${FUNCTION}finalize f: // !\ninput r0 as u8.public;`, 'needs an instruction', 'complete it'],
  ['record R:\namount as u8.private; // !', 'where the owner must', 'owner as address.private'],
  ['struct A:\nb as B; // !\nstruct B:\nx as u8;', 'B, which is not defined above', 'declare or import'],
  ['struct A:\nb as [u8; 0u32]; // !', 'empty array', 'at least one'],
  [`${FUNCTION}// ! \u202e`, 'U+202E is not allowed', 'invisible'],
  [`${FUNCTION}not\u00a0r0 into r1; // !`, 'U+00A0 is not allowed', 'invisible'],
])('what snarkVM cannot parse is placed and explained: %#', async (body, problem, fix) => {
  const text = program('a', { body: `closure before:\ninput r0 as u8;\nnot r0 into r1;\n${body}\n` });
  const error = await diagnoseSyntax(parseProgram(text, 'a.aleo'), await objection(text), objection);
  const line = text.split('\n').findIndex((each) => each.includes('// !')) + 1;
  expect(error.message).toMatch(new RegExp(`^a\\.aleo:${line}: `));
  expect([error.message, error.suggestions[0]]).toEqual([
    expect.stringContaining(problem),
    expect.stringContaining(fix),
  ]);
});

test('a program prints exactly as the chain stores it', () => {
  const text = program('a', { body: 'function f: serialize.bits.raw 1u8 (u8) into r0 ([boolean;8u32]);\n' });
  expect(printProgram(parseProgram(text, 'a.aleo'))).toBe(Program.fromString(text).toString());
});

test('a file may end in a comment, without a line break', async () => {
  expect(await objection(parseProgram(`${program('a')}// the end`, 'a.aleo').text)).toBeUndefined();
});

test('a backslash at the end of a line is a space, and carries a comment on, as in snarkVM', () => {
  const text = program('a', { imports: ['b'], body: 'function\\\nf: // and \\\n so on\nnot true\\\ninto r0 \\\n;\n' });
  const [ours, theirs] = [parseProgram(text, 'a.aleo'), Program.fromString(text).toString()];
  expect(isSameProgram(ours, parseProgram(theirs, 'the chain'))).toBe(true);
  expect(printProgram(ours)).toBe(theirs);
});
