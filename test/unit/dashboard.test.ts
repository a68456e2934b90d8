import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { consensusFactIn } from '../../src/engines/snarkos/log.js';
import { emptyModel, reduce } from '../../src/index.js';
import { HangDetector } from '../../src/health/hangs.js';
import { connectedStake, diagnose } from '../../src/health/health.js';
import { drawFrame } from '../../src/ui/dashboard/frame.js';
import { handleKey } from '../../src/ui/dashboard/keys.js';
import { LogBuffer } from '../../src/ui/dashboard/log-buffer.js';
import { initialView } from '../../src/ui/dashboard/state.js';
import { paint } from '../../src/ui/text.js';

const names = (amount) => Array.from({ length: amount }, (_, index) => `validator-${index}`);
const nodesOf = (amount, states = {}) =>
  names(amount).map((name, index) => ({
    name,
    role: 'validator',
    state: states[index] ?? 'running',
    height: states[index] ? null : 30,
    restarts: 0,
  }));
const logged = (node, text, time = 0) => ({ type: 'consensus', node, time, ...consensusFactIn(text) });

function block(height, round, authors) {
  const certificate = (author, number) => ({
    id: `${author}@${number}`,
    round: number,
    author,
    transmissions: [],
    parents: [],
    signers: [],
  });
  const certificates = [...authors.map((author) => certificate(author, round - 1)), certificate(authors[0], round)];
  return { type: 'block', block: { height, round, hash: '', timestamp: height * 2, transactions: [], certificates } };
}

function dataOf(validators, events = []) {
  const nodes = nodesOf(validators);
  const status = {
    name: 'default',
    engine: 'snarkos',
    network: 'testnet',
    state: 'ready',
    endpoint: 'http://127.0.0.1:3030',
    height: 30,
    consensusVersion: 2,
    consensusHeights: [0, 5, 40],
    nodes,
    stake: connectedStake(nodes),
  };
  return {
    model: events.reduce(reduce, emptyModel()),
    status,
    logs: new LogBuffer(),
    view: initialView(),
    now: 0,
    ownsNetwork: false,
  };
}

const SIZE = { width: 80, height: 16 };
const textOf = (data, width = 80, height = 24) =>
  drawFrame(data, { width, height }).map((line) => paint(line, 'plain'));
const press = (data, ...keys) => keys.reduce((each, key) => ({ ...each, view: handleKey(each, key, SIZE).view }), data);

describe('the model', () => {
  const PROPOSED = logged('validator-1', 'Proposing a batch with 2 transmissions for round 49...', 1000);
  const SIGNED = logged('validator-1', "Received a batch signature for round 49 from '127.0.0.1:5102'");
  const CERTIFIED = logged('validator-1', 'Our batch with 2 transmissions for round 49 was certified!', 1250);

  test('signatures count by stake, and never pass the quorum', () => {
    const shown = (...signers) => {
      const signatures = signers.map((peer) =>
        logged('validator-1', `Received a batch signature for round 49 from '127.0.0.1:500${peer}'`),
      );
      const data = dataOf(5, [PROPOSED, ...signatures]);
      data.status.nodes.forEach((node, index) =>
        Object.assign(node, {
          stakeShare: [0.4, 0.2, 0.2, 0.19, 0.01][index],
          bftAddresses: [`127.0.0.1:500${index}`],
        }),
      );
      const text = textOf(press(data, '2'), 160, 40).join('\n');
      return [/(\S+) +\S+ +proposed +│/.exec(text)?.[1], /(\S+)·2/.exec(text)?.[1]];
    };
    expect(shown(4)).toEqual(['21/67%', '21%']);
    expect(shown(0)).toEqual(['60/67%', '60%']);
    expect(shown(2, 3, 4)).toEqual(['60/67%', '60%']);
    expect(shown(0, 2, 3, 4)).toEqual(['67/67%', '67%']);
    // No validator has the port 5009.
    expect(shown(0, 9)).toEqual(['61/67%', '61%']);
  });

  test('a cell goes from proposed to certified to committed, and never back', () => {
    const row = (...events) => textOf(dataOf(4, events)).findLast((line) => line.startsWith('│ validator-1'));
    expect(row(PROPOSED, SIGNED, SIGNED)).toContain('50%·2');
    expect(row(PROPOSED, SIGNED, CERTIFIED)).toContain('○2');
    expect(row(block(7, 50, names(4)), PROPOSED, CERTIFIED)).toContain('●0');
  });

  test('the help explains a proposed cell in the form that the grid draws', () => {
    const data = dataOf(4, [logged('validator-1', 'Proposing a batch with 0 transmissions for round 49...'), SIGNED]);
    const cell = /\S+·0/.exec(textOf(data).join('\n'))[0];
    expect(textOf(press(data, '?')).join('\n')).toContain(`│ ${cell} `);
  });

  test('a proposal keeps its time to certify, and why it was skipped', () => {
    const skipped = logged(
      'validator-1',
      'Primary is safely skipping a batch proposal for round 50 (please connect to more validators)',
    );
    const { model } = dataOf(4, [PROPOSED, CERTIFIED, logged('validator-1', 'Starting round 50...'), skipped]);
    expect(model.proposals['validator-1']).toMatchObject({ round: 50, certifyMs: 250, skipped: 'not connected' });
  });

  test('with no log at all, blocks still give leaders, skipped leaders and boundaries', () => {
    const screen = textOf(dataOf(4, [block(7, 48, names(4)), block(8, 52, names(3))])).join('\n');
    expect(screen).toMatch(/block +#7┊ +skip +#8┊/);
    expect(screen).toContain('V2 (V3 in 10)');
  });

  test('a load shows its rate, latency and memory pool as they move, and goes when it ends', () => {
    const counts = { call: 'a.aleo/f', total: 50, sent: 20, accepted: 12, failed: 1, pending: 7, asked: 5 };
    const second = (rate, p95, waiting) => [
      { type: 'details', nodes: {}, memoryPool: names(waiting) },
      { type: 'load', load: { ...counts, rate, latency: { p50: 900, p95, p99: 4000 } } },
    ];
    const events = [...second(0, 3500, 0), ...second(4, 2000, 7)];
    const screen = textOf(dataOf(4, events)).join('\n');
    expect(screen).toContain('20 of 50 sent, 12 accepted, 1 failed');
    expect(screen).toMatch(/4.0 a second, of 5 +▁█ .*\n.*p95 2.0 s, p99 4.0 s +█▅ .*\n.*7 waiting.* ▁█ /);
    expect(textOf(dataOf(4, [...events, { type: 'load', load: null }])).join()).not.toContain('Load');
  });

  test('it stays bounded', () => {
    const { model } = dataOf(
      4,
      Array.from({ length: 600 }, (_, index) => block(index, index * 2 + 2, names(4))),
    );
    expect([model.rounds.size, model.blocks.length]).toEqual([400, 200]);
  });
});

describe('a stall', () => {
  const stallOf = (nodes, secondsSinceBlock = 3) =>
    diagnose({ nodes, stake: connectedStake(nodes), secondsSinceBlock, lostQuorum: false });

  test('is told at once when the quorum is gone, with who and how much', () => {
    expect(stallOf(nodesOf(4, { 1: 'paused' }))).toBeUndefined();
    expect(stallOf(nodesOf(6, { 1: 'paused', 2: 'stopped' }))).toEqual({
      message:
        'No block for 3 s: validator-1 is paused, validator-2 is stopped. 67% of the stake is connected, and a quorum needs more than 67%.',
      suggestions: ['aleo-devnet node resume validator-1', 'aleo-devnet node start validator-2'],
      down: ['validator-1', 'validator-2'],
    });
  });

  test('is told after a long silence, even with a quorum', () => {
    expect(stallOf(nodesOf(4), 60).message).toContain('No block for 60 s, though 100%');
  });
});

test('a node hangs when it stands still behind a peer that it can reach', () => {
  const hungAfter = (...changes) => {
    const detector = new HangDetector();
    const nodesWith = (change) => nodesOf(4).map((node, index) => (index === 2 ? { ...node, ...change } : node));
    return changes
      .flatMap((change, step) => detector.observe(nodesWith(change), step * 25_000))
      .map((node) => node.name);
  };
  expect(hungAfter({ height: 5 }, { height: 5 }, { height: 5 }, { height: 5 })).toEqual(['validator-2']);
  expect(hungAfter({ height: 5 }, { height: 6 }, { height: 7 })).toEqual([]);
  expect(hungAfter({ height: 5 }, { height: null }, { height: 5 })).toEqual([]);
  expect(hungAfter(...Array(3).fill({ height: 5, group: 1 }))).toEqual([]);
});

describe('the screen', () => {
  test('asks before a key costs the quorum', () => {
    const data = dataOf(4);
    expect(handleKey(data, 'x', SIZE).act).toEqual({ action: 'kill', node: 'validator-0' });
    data.status.nodes = nodesOf(4, { 3: 'stopped' });
    const asking = press(data, 'p');
    expect(textOf(asking).join('')).toContain('Without validator-0, 50% of the stake');
    expect([handleKey(asking, 'n', SIZE).act, handleKey(asking, 'y', SIZE).act.action]).toEqual([undefined, 'pause']);
  });

  test('filters logs by text and level, and stands still while scrolled back', () => {
    const data = dataOf(4);
    const add = (text, level = 'info') => data.logs.add({ node: 'validator-0', time: 0, level, text });
    for (let index = 0; index < 100; index++) add(`line ${index}.`, index === 42 ? 'warn' : 'info');
    const shown = (each) =>
      textOf(each)
        .join('\n')
        .match(/line \d+/g);

    expect(shown(press(data, '/', '7', '7', 'enter'))).toEqual(['line 77']);
    expect(shown(press(data, 'l', 'v'))).toEqual(['line 42']);
    const back = press(data, 'l', 'pageup');
    add('line 100.');
    expect([shown(back).at(-1), shown(press(back, 'f')).at(-1)]).toEqual(['line 89', 'line 100']);
  });

  test('is always exactly its size and free of control characters, whatever the keys and the log', () => {
    const keys = fc.array(
      fc.constantFrom(...'1234lt/vzf?[]', 'up', 'down', 'left', 'right', 'enter', 'escape', 'pageup'),
      { maxLength: 12 },
    );
    const size = fc.record({ width: fc.integer({ min: 10, max: 220 }), height: fc.integer({ min: 3, max: 60 }) });
    const property = fc.property(
      keys,
      size,
      fc.constantFrom(4, 10),
      fc.string({ unit: 'binary-ascii' }),
      (pressed, { width, height }, validators, text) => {
        const data = dataOf(validators, [block(7, 48, names(validators)), block(8, 52, names(3))]);
        data.logs.add({ node: 'validator-0', time: 0, level: 'info', text: text.replaceAll('\n', '') });
        const lines = textOf(press(data, ...pressed), width, height);
        expect(lines.map((line) => line.length)).toEqual(Array(height).fill(width));
        expect(lines.join('')).not.toMatch(/\p{Cc}/u);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe('the Chain tab', () => {
  const sent = (height) => ({
    type: 'transaction',
    transaction: {
      ...{ id: `at1n${height}x`, height, kind: 'execute', subject: `a.aleo/f${height}x` },
      ...(height % 3 ? { status: 'accepted' } : { status: 'rejected', reason: 'it failed '.repeat(10) }),
    },
  });
  const chain = () =>
    press(
      dataOf(
        4,
        Array.from({ length: 30 }, (_, index) => sent(index + 1)),
      ),
      '3',
    );
  const selectedIn = (data) =>
    drawFrame(data, { width: 80, height: 24 })
      .filter((line) => line.some(({ text, styles }) => text.includes('a.aleo') && styles.includes('inverse')))
      .map((line) => Number(/\d+/.exec(paint(line, 'plain'))));
  const openedWith = (text) => ({
    ...press(chain(), 'enter'),
    opened: {
      ...{
        transactionId: 'at1n30x',
        status: 'rejected',
        height: 30,
        kind: 'execute',
        subject: 'a.aleo/f',
        reason: text,
      },
      ...{ signer: null, fee: 1, feePayer: null, records: [], spent: [] },
      trace: { program: 'a.aleo', function: 'f', inputs: Array(20).fill(text), outputs: ['the_end'], calls: [] },
    },
  });

  test('keeps the selected transaction in sight, and selected as newer ones come', () => {
    let data = chain();
    for (let height = 30; height > 0; height--, data = press(data, 'down')) expect(selectedIn(data)).toEqual([height]);
    data = press(data, 'up');
    data.model = reduce(data.model, sent(31));
    expect([selectedIn(data), selectedIn(press(data, 'f'))]).toEqual([[2], [31]]);
    expect(press(data, 'enter').view.opened.id).toBe('at1n2x');
    expect(selectedIn(press(data, 'enter', 'escape'))).toEqual([2]);
    expect(press(data, 'right', 'enter').view.opened).toBeUndefined();
    expect(press(dataOf(4), '3', 'down', 'enter').view.opened).toBeUndefined();
  });

  test('scrolls an opened transaction to its end, and no further', () => {
    const end = press(openedWith('word '.repeat(40)), ...Array(20).fill('pagedown'));
    const shows = (data) => textOf(data, SIZE.width, SIZE.height).join('').includes('the_end');
    expect([shows(end), shows(press(end, 'up'))]).toEqual([true, false]);
  });

  test("shows the chain's text as text, whole, and within the screen", () => {
    const long = `{bold}${'x'.repeat(200)}{/bold}`;
    expect(textOf(openedWith(long)).join('').replace(/[│ ]/g, '')).toContain(long);
    const property = fc.property(
      fc.string({ unit: 'binary', size: 'medium' }),
      fc.integer({ min: 50, max: 200 }),
      (text, width) => {
        const lines = textOf(openedWith(`\x1b[2J\n${text}`), width, 24);
        expect(lines.map((line) => [...line].length)).toEqual(Array(24).fill(width));
        expect(lines.join('')).not.toMatch(/\p{Cc}/u);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 50 });
  });
});

test.each([
  'Block sync state changed to "syncing". We are 12 blocks behind.',
  'Syncing the ledger to block 31...',
  'Trying to sync next block at height 31 with the BFT...',
])('a validator that logs %j is shown as syncing', (text) => {
  expect(consensusFactIn(text)).toEqual({ kind: 'skipped', reason: 'syncing' });
});
