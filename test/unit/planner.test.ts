import { describe, expect, test } from 'vitest';
import { check } from '../../dist/index.js';
import { resolveHeights } from '../../src/config/resolve-heights.js';
import { planDeployment } from '../../src/deploy/planner.js';
import { isSameProgram, parseProgram, printProgram } from '../../src/aleo/bytecode/program.js';
import { inImportOrder } from '../../src/aleo/graph.js';
import { baseModel, MUTATIONS, printModel } from '../support/mutations.js';
import { program } from '../support/programs.js';
import { ACCOUNTS, sandbox } from '../support/sandbox.js';

const parse = (text) => parseProgram(text, 'test');

function plan(local, { chain = [], slots = {}, height = 30, heights, timestamp, ...intent } = {}) {
  const unread = new Set();
  const state = {
    height,
    consensusHeights: resolveHeights({ consensusHeights: heights }, 19).heights,
    networkId: 1,
    deployed: new Map(chain.map(parse).map((each) => [each.id, { program: each, edition: 0 }])),
    checksums: new Map(local.map(parse).map(({ id }) => [id, '[1u8]'])),
    timestamp,
    lookups: { read: (slot) => (slot in slots ? slots[slot] : void unread.add(slot)), deployment: () => null },
  };
  const entries = planDeployment(local.map(parse), state, {
    mode: 'upgrade',
    owner: ACCOUNTS[0].address,
    force: false,
    ...intent,
    skip: new Set(intent.skip),
  });
  return Object.assign(
    entries.map((entry) => entry.report),
    { unread: [...unread] },
  );
}

const actions = (reports) => reports.map((report) => report.action);
const mappingsReadBy = (guard) =>
  guard
    .flatMap((line) => /^get\S* (\w+)\[/.exec(line)?.[1] ?? [])
    .map((name) => `mapping ${name}:\n    key as u8.public;\n    value as u8.public;\n\n`);
function upgradeUnder(guard, options) {
  const body = mappingsReadBy(guard).join('');
  return plan([program('a', { guard, body, version: 2 })], { chain: [program('a', { guard, body })], ...options });
}

describe('the plan', () => {
  test('--skip means one whole id, and blocks what needs it', () => {
    expect(
      actions(plan([program('a'), program('za'), program('b', { imports: ['a'] })], { skip: ['a.aleo'] })),
    ).toEqual(['skip', 'deploy', 'blocked']);
  });

  test('an edited dependency is reported, and never skipped silently', () => {
    const [dependency] = plan([program('a', { version: 2 }), program('b', { imports: ['a'] })], {
      chain: [program('a')],
      mode: 'deploy',
    });
    expect(dependency).toMatchObject({ action: 'blocked', reasons: [expect.stringContaining('It has changed')] });
  });

  test('comments, layout and the spelling of numbers are no change', () => {
    const text = program('a', {
      version: 1000,
      body: 'mapping m:\n    key as [u8; 2u32].public;\n    value as u8.public;\n\n',
    });
    const respelled = `// hello\n${text.replace('1000u32', '01_000u32 /* ; */').replace('[u8; 2u32]', '[ u8;2u32 ]').replaceAll('\n', ' \n\n')}`;
    expect(isSameProgram(parse(text), parse(respelled))).toBe(true);
    expect(printProgram(parse(respelled))).toBe(text);
  });

  test("a program over the active version's size limit is told which version has room", () => {
    const big = program('a', { body: `function big:\n${'    assert.eq true true;\n'.repeat(5000)}` });
    const [report] = plan([big], { heights: 'v14=200' });
    expect([report.reasons[0], report.suggestions[0]]).toEqual([
      expect.stringContaining('V13 allows 100000'),
      expect.stringContaining('V14 starts at block 200'),
    ]);
    expect(actions(plan([big]))).toEqual(['deploy']);
  });

  test('a constructor before V9 is blocked, and a program without one is deployed twice from V8', () => {
    expect(plan([program('a')], { heights: 'v9=40' })[0].suggestions[0]).toContain('advance --to-version 9');
    expect(plan([program('a', { guard: null })], { heights: 'v9=40' }).map((each) => each.edition)).toEqual([0, 1]);
  });

  test.each(['deploy', 'upgrade'])('%s of a changed @noupgrade program points to a fresh chain or name', (mode) => {
    const guard = ['assert.eq edition 0u16'];
    const next = program('a', { guard }).replace('function main', 'function other');
    expect(plan([next], { chain: [program('a', { guard })], mode })[0].suggestions).toEqual([
      expect.stringMatching(/another name .* or start afresh/),
    ]);
  });

  test('a deploy advises an upgrade only for a change that the upgrade rules allow', () => {
    const adviceOn = (next, more = {}) =>
      plan([next], { chain: [program('a')], mode: 'deploy', ...more })[0].suggestions;
    const broken = program('a').replace('function main', 'function other');
    expect(adviceOn(program('a', { version: 2 }))).toEqual(['run `aleo-devnet upgrade`']);
    expect(adviceOn(broken)).toEqual([
      expect.stringMatching(/--clear-storage$/),
      expect.stringMatching(/^put it back/),
    ]);
    expect(adviceOn(broken, { isForeign: true })).toEqual([expect.stringMatching(/^put it back/)]);
  });

  test.each(['deploy', 'upgrade'])('%s skips a program that Leo has built again in another order', (mode) => {
    const functions = ['function one:\n\n', 'function two:\n\n'];
    const guard = ['assert.eq edition 0u16'];
    const chain = [program('a', { guard, body: functions.join('') })];
    const rebuilt = (version) => [program('a', { guard, body: functions.toReversed().join(''), version })];
    expect(actions(plan(rebuilt(1), { chain, mode }))).toEqual(['skip']);
    expect(actions(plan(rebuilt(1), { chain, mode, force: true }))).toEqual(['upgrade']);
    expect(actions(plan(rebuilt(2), { chain, mode }))).toEqual(['blocked']);
  });

  test('every fault of a program is given at once, each with its line', () => {
    const body = 'record Coin:\nowner as address.private;\nrecord Coins:\nowner as address.private;\nfunction add:\n';
    expect(plan([program('my_aleo', { body })])[0].reasons).toEqual([
      `test:1: the program's name my_aleo may not contain "aleo".`,
      'test:5: the name of record Coins starts with that of record Coin.',
      'test:7: the name of function add is reserved: it is an instruction.',
    ]);
  });

  test('a second deployment may keep its names, but not its strings', () => {
    const again = (text) => plan([text], { chain: [text] })[0];
    expect(again(program('old_aleo', { guard: null }))).toMatchObject({ action: 'deploy', edition: 1 });
    expect(again(program('a', { guard: null, body: 'function f:\ninput r0 as string.public;\n' }))).toMatchObject({
      action: 'blocked',
      suggestions: [expect.anything(), expect.stringContaining('--consensus-version 11')],
    });
  });

  test('the work grows in step with the number of programs', () => {
    const readsFor = (amount) => {
      let reads = 0;
      const counted = (target) => new Proxy(target, { get: (each, key) => (reads++, each[key]) });
      const items = Array.from({ length: amount }, (_, index) => {
        const imports = [1, 2, 3].filter((back) => index >= back).map((back) => `p${index - back}`);
        return counted(parse(program(`p${index}`, { imports })));
      });
      const state = {
        height: 30,
        consensusHeights: resolveHeights({}, 19).heights,
        deployed: new Map(),
        checksums: new Map(),
      };
      const entries = planDeployment(inImportOrder(items.reverse()), state, { mode: 'deploy', skip: new Set() });
      expect(entries.at(-1).report).toMatchObject({ id: `p${amount - 1}.aleo`, action: 'deploy' });
      return reads;
    };
    expect(readsFor(500) / readsFor(50)).toBeLessThan(10.5);
  });
});

describe('constructors', () => {
  const CHECKSUM = [
    'branch.eq edition 0u16 to end',
    'get approved[true] into r0',
    'assert.eq checksum r0',
    'position end',
  ];
  const SLOT = 'a.aleo/approved[true]';

  test('@checksum asks for its slot, and prints the checksum that it needs', () => {
    expect(upgradeUnder(CHECKSUM).unread).toEqual([SLOT]);
    expect(upgradeUnder(CHECKSUM, { slots: { [SLOT]: null } })[0].reasons[0]).toContain(
      'it holds nothing.\nNew checksum: [1u8]',
    );
    expect(upgradeUnder(CHECKSUM, { slots: { [SLOT]: '[2u8]' } })[0].reasons[0]).toContain('it holds another');
    expect(upgradeUnder(CHECKSUM, { slots: { [SLOT]: '[1u8]' } })[0]).toMatchObject({
      action: 'upgrade',
      policy: 'checksum',
      unjudged: false,
    });
  });

  test('a timelock is judged by the block that the upgrade would land in', () => {
    const guard = ['gte block.height 100u32 into r0', 'assert.eq r0 true'];
    expect([98, 99].map((height) => upgradeUnder(guard, { height })[0].action)).toEqual(['blocked', 'upgrade']);
  });

  test('a timelock that is kept in a mapping is read too', () => {
    const guard = [
      'get lock[0u8] into r0',
      'add r0.since r0.waits[1u32] into r1',
      'gt block.height r1 into r2',
      'assert.eq r2 true',
    ];
    expect(
      upgradeUnder(guard, { slots: { 'a.aleo/lock[0u8]': '{ since: 40u32, waits: [1u32, 25u32] }' } })[0].reasons[0],
    ).toContain('allowed from block 66');
  });

  test('a mapping that the upgrade itself brings is empty', () => {
    const guard = ['contains fresh[0u8] into r0', 'assert.eq r0 false'];
    const body = 'mapping fresh:\n    key as u8.public;\n    value as u8.public;\n\n';
    const planned = plan([program('a', { guard, body })], { chain: [program('a', { guard })] });
    expect([planned[0].unjudged, planned.unread]).toEqual([false, []]);
  });

  test('an owner that is kept in a mapping is named, with its account', () => {
    const guard = [
      `get.or_use owners[true] ${ACCOUNTS[4].address} into r0`,
      'is.eq r0 program_owner into r1',
      'assert.neq r1 false',
    ];
    expect(upgradeUnder(guard, { slots: { 'a.aleo/owners[true]': null } })[0].suggestions).toEqual([
      'send it with --as 4',
    ]);
  });

  test('what one constructor writes, the next one sees', () => {
    const reader = program('b', { imports: ['a'], guard: ['get a.aleo/open[0u8] into r0', 'assert.eq r0 true'] });
    const planWith = (value) => actions(plan([program('a', { guard: [`set ${value} into open[0u8]`] }), reader]));
    expect([planWith('true'), planWith('false')]).toEqual([
      ['deploy', 'deploy'],
      ['deploy', 'blocked'],
    ]);
  });

  test('a constructor that reads the time is judged, unless its verdict is about to change', () => {
    const from = (time) => [`gte block.timestamp ${time}i64 into r0`, 'assert.eq r0 true'];
    const judged = [999, 1030, 5000].map((time) => upgradeUnder(from(time), { timestamp: 1000 })[0]);
    expect(judged.map(({ action, unjudged }) => [action, unjudged])).toEqual([
      ['upgrade', false],
      ['upgrade', true],
      ['blocked', false],
    ]);
  });

  test('what cannot be judged is marked and sent, unless it is sure to fail anyway', () => {
    const unsure = ['gt block.timestamp 5i64 into r0', 'assert.eq r0 true'];
    expect(upgradeUnder(unsure)[0]).toMatchObject({ action: 'upgrade', unjudged: true });
    expect(upgradeUnder([...unsure, 'sub edition 2u16 into r1'])[0].reasons[0]).toContain(
      'fails at `sub edition 2u16 into r1`, with edition = 1u16',
    );
  });
});

describe('check', () => {
  async function checked(...mutations) {
    const next = baseModel('checked');
    for (const name of mutations) MUTATIONS[name](next, 0);
    const box = sandbox().write({ 'old.aleo': printModel(baseModel('checked')), 'new.aleo': printModel(next) });
    return check(box.path('old.aleo'), box.path('new.aleo'));
  }

  test('gives every problem at once, each with both versions and a fix', async () => {
    const { compatible, problems } = await checked(
      'drop an import',
      "retype a mapping's key or value",
      'move a record output',
      'drop a view',
    );
    expect([compatible, problems.map((each) => each.rule)]).toEqual([
      false,
      ['import-removed', 'mapping-changed', 'record-output-moved', 'view-removed'],
    ]);
    expect(problems[1]).toMatchObject({
      component: 'mapping totals',
      message: expect.stringMatching(/was: key as u8[^]*now: key as u16/),
      fix: expect.stringContaining('restore'),
    });
  });

  test('warns of what the engine accepts', async () => {
    expect(await checked("reorder a struct's members")).toMatchObject({
      compatible: true,
      warnings: [{ rule: 'members-reordered' }],
    });
  });

  test('takes a new order for no change, as the plan does, also where no upgrade is allowed', async () => {
    const functions = ['function one:\n\n', 'function two:\n\n'];
    const built = (parts) => program('a', { guard: ['assert.eq edition 0u16'], body: parts.join('') });
    const box = sandbox().write({ 'old.aleo': built(functions), 'new.aleo': built(functions.toReversed()) });
    expect(await check(box.path('old.aleo'), box.path('new.aleo'))).toMatchObject({
      compatible: true,
      programs: [{ policy: 'noupgrade', changed: false }],
    });
  });

  test('knows a constructor that differs only in its labels', async () => {
    expect((await checked("rename the constructor's label")).problems[0].message).toMatch(
      /only in its label names.*compiler update[^]*position donex/,
    );
  });

  test('pairs the programs of two workspaces, and exits with 1 if one may not change', async () => {
    const [old, next] = [sandbox().withSample(), sandbox().withSample().change('venue_registry')];
    expect(await next.json(['check', old.dir, '.'])).toMatchObject({
      compatible: true,
      policy: 'admin',
      problems: [],
      warnings: [],
    });
    expect(await next.change('ticket_issuer').json(['check', old.dir, '.'], 1)).toMatchObject({
      compatible: false,
      problems: [{ rule: 'policy-noupgrade' }],
    });
  });
});
