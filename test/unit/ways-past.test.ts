import { expect, test } from 'vitest';
import { parseProgram } from '../../src/aleo/bytecode/program.js';
import { followCall } from '../../src/calls/finalize-blocks.js';
import { developmentAccounts } from '../../src/config/accounts.js';
import { haltError } from '../../src/transactions/halt-error.js';

const [SIGNER, ADMIN] = developmentAccounts().map(({ address }) => address);
const STRANGER = 'aleo1tm8mt8r96fnya58zz2ws43ud7e4q2guktfujj8ye6zzfrstjpyysakpmdu';
const OF_A_PROGRAM = 'aleo1lqmly7ez2k48ajf5hs92ulphaqr05qm4n8qwzj8v0yprmasgpqgsez59gg';
const AS_ADMIN = ['send it with --as 1'];

function programsWith(body: string) {
  const inner = `program inner.aleo;
    mapping admin: key as u8.public; value as address.public;
    function main: ${body};`;
  const outer = `import inner.aleo; program outer.aleo;
    function main: call inner.aleo/main into r0; async main r0 into r1; output r1 as outer.aleo/main.future;
    finalize main: input r0 as inner.aleo/main.future; await r0;`;
  return new Map([inner, outer].map((text) => parseProgram(text, 'test')).map((each) => [each.id, each]));
}

test.each([
  ['inner', [`assert.eq self.caller ${ADMIN}`], AS_ADMIN],
  ['inner', [`is.eq self.caller ${ADMIN} into r0`, 'assert.eq r0 true'], AS_ADMIN],
  ['outer', [`assert.eq self.signer ${ADMIN}`], AS_ADMIN],
  ['outer', [`assert.eq self.caller ${ADMIN}`], []],
  ['inner', [`is.eq self.caller ${STRANGER} into r0`, 'assert.eq r0 false'], []],
  ['inner', [`is.eq self.caller ${STRANGER} into r0`, 'assert.neq r0 true'], []],
  ['inner', [`is.eq self.caller ${SIGNER} into r0`, 'and r0 false into r1', 'assert.eq r1 true'], []],
])('a call of %s that halts at %j suggests %j', (root, commands, suggestions) => {
  const failure = `Instruction (${commands.at(-1)};) at index 0 failed: it does not hold`;
  const call = { subject: `${root}.aleo/main`, signer: SIGNER };
  expect(haltError(call, programsWith(commands.join(';')), failure).suggestions).toEqual(suggestions);
});

test.each([
  ['inner', 'self.caller', `assert.eq r0 ${ADMIN}`, AS_ADMIN],
  ['outer', 'self.signer', `assert.eq r0 ${ADMIN}`, AS_ADMIN],
  ['outer', 'self.caller', `assert.eq r0 ${ADMIN}`, []],
  ['inner', 'self.caller', 'assert.eq r0 outer.aleo', []],
  ['inner', 'outer.aleo', `assert.eq r0 ${STRANGER}`, []],
  [
    'inner',
    'self.caller',
    'get admin[0u8] into r1; assert.eq r0 r1',
    [`send it with --impersonate ${STRANGER}`, `or sign with the key of ${STRANGER}: --as env:VARIABLE`],
  ],
])('a call of %s that passes %s to `%s` suggests %j', async (root, passed, commands, suggestions) => {
  const programs = programsWith(`async main ${passed} into r0; output r0 as inner.aleo/main.future;
    finalize main: input r0 as address.public; ${commands}`);
  const isProgram = passed === 'outer.aleo' || (root === 'outer' && passed === 'self.caller');
  const future = `{ program_id: inner.aleo, function_name: main, arguments: [${isProgram ? OF_A_PROGRAM : SIGNER}] }`;
  const inner = { program: 'inner.aleo', function: 'main', future, calls: [], futureSources: [] };
  const outer = { program: 'outer.aleo', function: 'main', calls: [inner], futureSources: [inner] };
  const session = { facts: { consensusHeights: [0], network: 'testnet' }, build: async () => OF_A_PROGRAM };
  const chain = { programsOf: async () => programs };
  const block = { height: 30, read: async () => STRANGER };
  const { failure } = await followCall(session, chain, root === 'inner' ? inner : outer, block);
  expect(failure.suggestions).toEqual(suggestions);
});

test.each([
  [ADMIN, 'send it with --as 1, and without --impersonate'],
  [STRANGER, 'or sign with its key: --as env:VARIABLE, and without --impersonate'],
])('an impersonated call that wants %s is told to end that', (wanted, suggestion) => {
  // The copy that ran has three instructions more, and the caller in a register.
  const failure = `Instruction (assert.eq r2 ${wanted};) at index 3 failed: it does not hold`;
  const call = { subject: 'inner.aleo/main', signer: SIGNER, isImpersonated: true };
  expect(haltError(call, programsWith(`assert.eq self.caller ${wanted}`), failure).suggestions.at(-1)).toBe(suggestion);
});
