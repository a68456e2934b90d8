import { describe, expect, test } from 'vitest';
import { AccountBook } from '../../src/config/accounts.js';
import { resolveHeights } from '../../src/config/resolve-heights.js';
import { blockedError } from '../../src/deploy/blocked.js';
import { planDeployment } from '../../src/deploy/planner.js';
import { looksBlocked } from '../../src/deploy/preflight.js';
import { select, unskipped } from '../../src/deploy/selection.js';
import { parseProgram } from '../../src/aleo/bytecode/program.js';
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
    expect(recalled.said).toEqual([`As at the network's start: --substitute ${ONE}=1 --rename a.aleo=b.aleo`]);

    const given = selected([owned('a', ONE)], { remembered, rename: { a: 'a' }, substitute: { [ONE]: 3, [TWO]: 2 } });
    expect([given.programs[0].text, given.said]).toEqual([owned('a', ACCOUNTS[3].address), []]);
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
