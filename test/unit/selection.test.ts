import { describe, expect, test } from 'vitest';
import { AccountBook } from '../../src/config/accounts.js';
import { resolveHeights } from '../../src/config/resolve-heights.js';
import { blockedError } from '../../src/deploy/blocked.js';
import { planDeployment } from '../../src/deploy/planner.js';
import { looksBlocked } from '../../src/deploy/preflight.js';
import { remember, select, unskipped } from '../../src/deploy/selection.js';
import { parseProgram } from '../../src/aleo/bytecode/program.js';
import { manifestSchema } from '../../src/storage/stored-schemas.js';
import { errorLines } from '../../src/ui/messages.js';
import { program } from '../support/programs.js';
import { ACCOUNTS } from '../support/sandbox.js';

const [ONE, TWO] = ['a', 'c'].map((letter) => `aleo1${letter.repeat(58)}`);
const consensusHeights = resolveHeights({}, 19).heights;
const parse = (text) => parseProgram(text, 'test');
const owned = (name, address, more = {}) => program(name, { guard: [`assert.eq program_owner ${address}`], ...more });

function selected(texts, selection = {}) {
  const said = [];
  const result = select(texts.map(parse), selection, new AccountBook({}), ({ message }) => said.push(message));
  return { ...result, said, sent: unskipped(result).map(({ id }) => id) };
}

function planned(texts, { selection, chain = [], mode = 'deploy', ...circumstances } = {}) {
  const { programs, skipped, substituted } = selected(texts, selection);
  const deployed = new Map(chain.map(parse).map((each) => [each.id, { program: each, edition: 0 }]));
  const state = { height: 30, consensusHeights, networkId: 1, deployed, checksums: new Map() };
  const intent = { mode, owner: ACCOUNTS[0].address, skip: skipped, substituted, force: false };
  const entries = planDeployment(programs, state, intent);
  return { entries, error: blockedError(entries, { ...intent, ...circumstances }) };
}

describe('a selection', () => {
  test.each(['a', 'b.aleo'])('skips a renamed program as %s', (id) => {
    const result = selected([program('a'), program('c')], { rename: { a: 'b' }, skip: [id] });
    expect([result.sent, result.said]).toEqual([['c.aleo'], []]);
  });

  test('takes from what the network remembers only what it needs and does not say itself', () => {
    const remembered = {
      substitute: { [ONE]: ACCOUNTS[1].address, [TWO]: ACCOUNTS[2].address },
      rename: { 'a.aleo': 'b.aleo', 'x.aleo': 'y.aleo' },
    };
    const recalled = selected([owned('a', ONE)], { remembered });
    expect(recalled.programs[0].text).toBe(owned('b', ACCOUNTS[1].address));
    expect(recalled.said).toEqual([
      `As at the network's start: --substitute ${ONE}=1 --rename a.aleo=b.aleo`,
      expect.stringContaining(`Substituted ${ACCOUNTS[1].address} in a.aleo, constructor`),
    ]);

    const given = selected([owned('a', ONE)], { remembered, rename: { a: 'a' }, substitute: { [ONE]: 3, [TWO]: 2 } });
    expect([given.programs[0].text, given.said]).toEqual([
      owned('a', ACCOUNTS[3].address),
      [expect.stringMatching(/^Substituted/)],
    ]);
  });
});

describe('a substitution of a literal', () => {
  const holding = (statement, name = 'a') => `program ${name}.aleo;\nfinalize f:\n    ${statement};\n`;
  const after = (statement, substitute) => selected([holding(statement)], { substitute }).programs[0].text;

  // Each @ is an operand, and each 4u32 is not.
  test.each([
    'gte r7 @ into r10',
    'add @ /* 4u32 */ @ into r1',
    'add r0[4u32] r1.list[ 4u32 ][4u32] into r2',
    'cast @ @ @ @ into r0 as [u32; 4u32]',
    'input r0 as [[u8; 4u32]; 4u32].public',
    'output @ as u32.public',
    'serialize.bits @ (u32) into r1 ([boolean; 4u32])',
    'deserialize.bits r0 ([boolean; 4u32]) into r1 (u8)',
    'get.or_use other.aleo/m[@] r0[4u32] into r1',
    'get.or_use m[r0[4u32]] @ into r1',
    'set r0[4u32] into r1[@]',
    'remove m[ @ ]',
    'contains m[@] into r0',
    'get.dynamic r0[4u32] r1 r2[4u32][@] into r3 as [u8; 4u32]',
    'call.dynamic r0 r1 r2 with @ r3[4u32] (as u32.public [u8; 4u32].public) into r4 (as u8.public)',
    'async f @ into r0',
    'branch.eq r0 @ to end',
    'mul aleo::GENERATOR_POWERS[4u32] r0 into r1',
    'assert.eq "4u32" 44u32',
  ])('changes only the operands of %s', (statement) => {
    expect(after(statement.replaceAll('@', '4u32'), { '4u32': '9u32' })).toBe(
      holding(statement.replaceAll('@', '9u32')),
    );
  });

  test.each([
    ['604_800u32', '0604800u32', '4_0u32', '40u32'],
    ['-5i8', '-5i8', '-0_6i8', '-6i8'],
    ['-0field', '0field', '1field', '1field'],
    ['true', 'true', false, 'false'],
    ["'gold'", "'gold'", 'iron', "'iron'"],
    ['"a:b"', '"a:b"', '"c"', '"c"'],
    ['vault.aleo', 'vault.aleo', 1, ACCOUNTS[1].address],
    [ONE, `a:${ONE}`, 'vault.aleo', 'vault.aleo'],
  ])('finds %s as %s', (written, old, given, put) => {
    expect(after(`assert.eq r0 ${written}`, { [old]: given })).toBe(holding(`assert.eq r0 ${put}`));
  });

  test('within one program comes first, takes either id, does not chain, and is listed', () => {
    const texts = ['a', 'b', 'c'].map((name) => holding('gte r0 9u32 into r1', name));
    const substitute = { 'a.aleo:9u32': '1u32', 'd:9u32': '9u32', '9u32': '2u32', 'b:2u32': '3u32', 'e:9u32': '3u32' };
    const { programs, said } = selected(texts, { substitute, rename: { c: 'd' } });
    expect(programs.map(({ text }) => /\d+u32/.exec(text)[0])).toEqual(['1u32', '2u32', '9u32']);
    expect(said).toEqual([
      '2u32 is no operand in b.aleo, so nothing is substituted for it',
      expect.stringContaining('e.aleo:9u32 matches no program'),
      'Substituted 1u32 in a.aleo, finalize f, line 3: gte r0 9u32 into r1',
      'Substituted 2u32 in b.aleo, finalize f, line 3: gte r0 9u32 into r1',
    ]);
  });

  test.each([
    ['4u32', '4u64', 'NEW must be u32'],
    ['4u32', 4, 'NEW must be u32'],
    ['4u8', '256u8', 'does not fit'],
    ['256u8', '4u8', 'OLD must be u8'],
    ['1440', '4u32', 'is no substitution'],
    [ONE, '4u32', 'NEW must be address'],
  ])('refuses %s=%s', (old, given, problem) => {
    expect(() => after('assert.eq r0 r0', { [old]: given })).toThrow(problem);
  });

  test('is remembered apart from the addresses that older releases read', () => {
    const substitute = { [ONE]: 0, [`a:${TWO}`]: 1, '0_9u32': '2u32', "'gold'": 'iron' };
    const remembered = manifestSchema.shape.remembered.parse(remember({ substitute }, new AccountBook({})));
    expect(remembered.substitute).toEqual({ [ONE]: ACCOUNTS[0].address });
    const { programs, said } = selected([holding(`cast 9u32 ${TWO} 'gold' into r0 as thing`)], { remembered });
    expect(programs[0].text).toContain(`cast 2u32 ${ACCOUNTS[1].address} 'iron' into`);
    expect(said[0]).toContain(`--substitute a.aleo:${TWO}=1 --substitute 9u32=2u32 --substitute ''\\''gold`);
  });
});

describe('a blocked plan', () => {
  test('names every substitution at once, and they unblock it', () => {
    const texts = [owned('a', ONE), owned('b', TWO, { imports: ['a'] }), owned('c', ONE, { imports: ['b'] })];
    expect(planned(texts).error.suggestions).toEqual([
      expect.stringContaining(`--substitute ${ONE}=0 --substitute ${TWO}=0`),
    ]);
    expect(planned(texts, { selection: { substitute: { [ONE]: 0, [TWO]: 0 } } }).error).toBeUndefined();
  });

  test("suggests no --as to a start, and corrects a substitution by the file's address", () => {
    const selection = { substitute: { [ONE]: 3 } };
    expect(planned([owned('a', ONE)], { selection }).error.suggestions).toEqual(['send it with --as 3']);
    expect(planned([owned('a', ONE)], { selection, isStart: true }).error.suggestions).toEqual([
      expect.stringMatching(new RegExp(`with --substitute ${ONE}=0$`)),
    ]);
  });

  test.each(['deploy', 'upgrade'])('names the substitution that the chain has, for %s', (mode) => {
    const { error } = planned([owned('a', ONE)], { chain: [owned('a', ACCOUNTS[0].address)], mode });
    expect(error.suggestions).toEqual([`give --substitute ${ONE}=0, as on the chain`]);
  });

  test('names the substitution that the chain has, where another one blocks an upgrade', () => {
    const [chain, selection] = [[owned('a', ACCOUNTS[0].address)], { substitute: { [ONE]: 1 } }];
    const { error } = planned([owned('a', ONE)], { chain, selection, mode: 'upgrade' });
    expect(error.suggestions).toEqual([`give --substitute ${ONE}=0, as on the chain`]);
  });

  test('names the --skip that takes an import away, and both ways out', () => {
    const texts = [program('a'), program('b', { imports: ['a'] })];
    const { error } = planned(texts, { selection: { skip: ['a'] } });
    expect(error.message).toContain('--skip leaves out a.aleo');
    expect(error.suggestions).toEqual([expect.stringMatching(/^take a.aleo out of --skip .* or skip b.aleo too$/)]);
    expect(planned(texts, { selection: { skip: ['a', 'b'] } }).error).toBeUndefined();
  });

  test('shows whose reasons they are, where several programs are blocked', () => {
    const { error } = planned([owned('a', ONE), owned('b', TWO, { imports: ['a'] })]);
    const rows = errorLines(error).map((line) => line.map(({ text }) => text).join(''));
    expect(rows.map((row) => /^\W*\S+ \S+/.exec(row)[0])).toEqual([
      '✖ a.aleo cannot',
      '    It is',
      '  b.aleo cannot',
      '    It imports',
      '    It is',
      '  Nothing was',
      '  Try: make',
    ]);
  });

  test('does not say that nothing was sent if something was', () => {
    expect(planned([owned('a', ONE)], { sentBefore: ['b.aleo'] }).error.message).toMatch(/Only b.aleo had been sent/);
  });
});

test('an upgrade that changes a substitution is warned only of those that it lacks', () => {
  const naming = (one, other) => program('a', { body: `function named:\n    assert.neq ${one} ${other};\n\n` });
  const chain = [naming(ACCOUNTS[0].address, ACCOUNTS[2].address)];
  const adviceFor = (substitute) =>
    planned([naming(ONE, TWO)], { chain, selection: { substitute }, mode: 'upgrade' })
      .entries[0].report.warnings.join()
      .match(/--substitute \w+=\d/g);
  expect(adviceFor({ [ONE]: 1, [TWO]: 2 })).toBeNull();
  expect(adviceFor({ [ONE]: 1 })).toEqual([`--substitute ${TWO}=2`]);
});

test('an upgrade that would undo a substitution is warned of', () => {
  const naming = (address) => program('a', { body: `function named:\n    assert.eq self.signer ${address};\n\n` });
  const [{ report }] = planned([naming(ONE)], { chain: [naming(ACCOUNTS[2].address)], mode: 'upgrade' }).entries;
  expect([report.action, report.warnings.at(-1)]).toEqual([
    'upgrade',
    expect.stringContaining(`--substitute ${ONE}=2`),
  ]);
});

describe('both passes of a start are judged with no chain', () => {
  const isBlocked = (texts, selection) =>
    looksBlocked({ network: 'testnet', consensusHeights, readyHeight: 22, mines: true }, selected(texts, selection));
  const old = program('old', { guard: null });

  test('a program of the second pass blocks the first', () => {
    expect(isBlocked([old, owned('app', ONE, { imports: ['old'] })])).toBe(true);
    expect(isBlocked([old, owned('app', ONE, { imports: ['old'] })], { substitute: { [ONE]: 0 } })).toBe(false);
  });

  test('an old program is blocked by an import that is skipped', () => {
    expect(isBlocked([old, program('older', { guard: null, imports: ['old'] })], { skip: ['old'] })).toBe(true);
  });

  test("a constructor that reads credits.aleo is left for the chain's own plan", () => {
    const guard = ['get credits.aleo/account[program_owner] into r0', 'assert.neq r0 0u64'];
    expect(isBlocked([program('app', { imports: ['credits'], guard })])).toBe(false);
  });
});
