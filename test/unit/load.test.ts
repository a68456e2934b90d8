import { expect, test, vi } from 'vitest';
import { ChainClient } from '../../src/chain/client.js';
import { Dispatcher } from '../../src/load/dispatcher.js';
import { figuresOf, idsByOutcome } from '../../src/load/figures.js';
import { Tally } from '../../src/load/tally.js';
import { Targets } from '../../src/load/targets.js';
import { serve } from '../support/public-api.js';
import { failureOf, sandbox } from '../support/sandbox.js';

const prepared = (id) => ({ id, body: id, commitment: `commitment of ${id}` });
const bodyOf = (id) => ({ execution: { transitions: [{ tcm: `commitment of ${id}` }] } });

function block(height, { accepted = [], rejected = [], aborted = [] }) {
  const transactions = [
    ...accepted.map((id) => ({ status: 'accepted', transaction: { id, ...bodyOf(id) } })),
    ...rejected.map((id) => ({ status: 'rejected', transaction: { id: 'its fee' }, rejected: bodyOf(id) })),
  ];
  return { header: { metadata: { height } }, transactions, aborted_transaction_ids: aborted };
}

test('the blocks have the last word, and each transaction is counted once', () => {
  const tally = new Tally();
  const [a, , , d] = [...'abcde'].map((id) => tally.add(prepared(id), 0, 0));
  for (const entry of [a, d]) tally.refused(entry, 'invalid', 1);
  tally.count(block(1, { accepted: ['a', 'of someone else'], rejected: ['b'], aborted: ['c'] }), 2);
  tally.count(block(2, { aborted: ['a'] }), 3);
  const ids = { accepted: ['a'], rejected: ['b'], aborted: ['c'], refused: ['d'], lost: ['e'], pending: [] };
  expect([idsByOutcome(tally.entries, 'lost'), tally.open, tally.quietBlocks]).toEqual([ids, 1, 1]);
});

test.each([
  ['keeps up, however late its blocks', (number) => 1000 + number * 100, 10, 1000],
  ['takes half', (number) => 100 + number * 200, 5.03, 1000],
])('the rate reached on a network that %s', (_, seenAt, reached, leastP95) => {
  const tally = new Tally();
  for (let number = 0; number < 100; number++) {
    tally.add(prepared(String(number)), number * 100, number * 100).offeredAt = number * 100;
    tally.count(block(number, { accepted: [String(number)] }), seenAt(number));
  }
  const figures = figuresOf(tally.entries, idsByOutcome(tally.entries, 'lost'), { rate: 10, cpuPercent: 0 });
  expect(figures).toMatchObject({ rate: { asked: 10, offered: 10, reached }, sender: { limited: false } });
  expect(figures.latency.p95).toBeGreaterThanOrEqual(leastP95);
});

/** Sends six transactions to nodes that each answer with one status, and gives what each heard. */
async function deliverTo(...statuses) {
  const heard = statuses.map(() => []);
  const nodes = statuses.map(async (status, index) => {
    const endpoint = await serve((request, response) =>
      request.on('data', (body) => {
        heard[index].push(String(body));
        response.writeHead(status).end('{"message":"no such state root"}');
      }),
    );
    return { name: String(index), endpoint, state: 'running', height: 1 };
  });
  const targets = new Targets((endpoint, signal) => ChainClient.forNode(endpoint, 'testnet', { signal }));
  const tally = new Tally();
  targets.update({ endpoint: '', nodes: await Promise.all(nodes) });
  const dispatcher = new Dispatcher(targets, tally);
  for (const id of 'abcdef') dispatcher.enqueue(tally.add(prepared(id), 0, 0));
  await vi.waitFor(() => expect(dispatcher.isIdle).toBe(true), { timeout: 60_000 });
  return { heard: heard.map((ids) => ids.sort().join('')), outcomes: tally.entries.map(({ outcome }) => outcome) };
}

test('transactions go to the nodes in turn, and on to another when one is behind or busy', async () => {
  expect((await deliverTo(200, 200, 200)).heard).toEqual(['ad', 'be', 'cf']);
  const { heard, outcomes } = await deliverTo(422, 503, 200);
  expect([heard[2], outcomes]).toEqual(['abcdef', Array(6).fill(undefined)]);
  expect(await deliverTo(422, 422)).toEqual({ heard: ['abcdef', 'abcdef'], outcomes: Array(6).fill('refused') });
});

test.each([
  [{ rate: undefined }, 'INVALID_SETTINGS', 'rate: it is missing'],
  [{ duration: NaN }, 'INVALID_SETTINGS', 'duration'],
  [{ minrate: 1 }, 'INVALID_SETTINGS', 'no option "minrate"'],
  [{ program: 'token' }, 'INVALID_SETTINGS', 'a program and a function'],
  [{ as: 1, accounts: 2 }, 'INVALID_SETTINGS', 'only signer'],
  [{ rate: 1001 }, 'LIMIT_EXCEEDED', 'at most 1000 transactions a second'],
  [{ duration: 3601 }, 'LIMIT_EXCEEDED', 'at most 3600 seconds'],
  [{ rate: 100, duration: 201 }, 'LIMIT_EXCEEDED', 'at most 20000 transactions'],
])('a load with %o is refused before a network is looked for', async (options, code, message) => {
  const error = await failureOf((await sandbox().open()).load({ rate: 1, duration: 1, ...options }));
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(message)]);
});
