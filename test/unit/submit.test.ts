import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { ChainClient } from '../../src/chain/client.js';
import { assertFitsRequest, submit } from '../../src/transactions/submit.js';
import { DevnetError } from '../../src/errors.js';
import { send } from '../../src/transactions/send.js';

const TRANSACTION = { id: 'at1example0000', fee: 1, body: '{}' };
const MISSING = [404, { message: 'Missing' }];

/** A node that answers broadcasts and look-ups from scripts, repeating the last line of each. */
async function submitTo(script, timeoutMs = 30_000) {
  let broadcasts = 0;
  const server = createServer((request, response) => {
    const reads = request.url.includes('/find/') ? script.find : script.lookUp;
    const answers = request.method === 'POST' ? (broadcasts++, script.broadcast) : reads;
    const answer = answers.length > 1 ? answers.shift() : answers[0];
    if (answer === 'drop') request.socket.destroy();
    else response.writeHead(answer[0]).end(JSON.stringify(answer[1]));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const outcome = await submit(
    ChainClient.forNode(`http://127.0.0.1:${server.address().port}`, 'testnet'),
    { ...TRANSACTION, transitionId: script.find && 'au1example' },
    { timeoutMs },
  );
  return { ...outcome, broadcasts };
}

test('a late confirmation, with a 404 and a dropped connection on the way, is a success', async () => {
  expect(
    await submitTo({ broadcast: [[200, '']], lookUp: [MISSING, 'drop', MISSING, [200, { status: 'accepted' }]] }),
  ).toMatchObject({ status: 'accepted', broadcasts: 1 });
});

test('a broadcast that is dropped, or meets a syncing node, is sent again', async () => {
  const lookUp = [...Array(40).fill(MISSING), [200, { status: 'accepted' }]];
  expect(await submitTo({ broadcast: ['drop', [503, { message: 'syncing' }], [200, '']], lookUp })).toMatchObject({
    status: 'accepted',
    broadcasts: 3,
  });
});

test.each([
  [[200, TRANSACTION.id], 'accepted'],
  [[200, 'at1itsfee'], 'rejected'],
  [[200, null], 'rejected'],
  [[500, { message: 'busy' }], 'rejected'],
  ['drop', 'rejected'],
])('only a transition that is found in its own transaction spares the look-up: %j', async (found, status) => {
  const script = { broadcast: [[200, '']], find: [found], lookUp: [[200, { status: 'rejected' }]] };
  expect(await submitTo(script)).toMatchObject({ status, broadcasts: 1 });
});

test('a real time-out is unknown', async () => {
  expect((await submitTo({ broadcast: [[200, '']], lookUp: [MISSING] }, 300)).status).toBe('unknown');
});

test("an invalid transaction gives the node's whole reason, and is not retried", async () => {
  const refusal = [422, { message: 'Invalid transaction', chain: ['the fee is too low'] }];
  expect(await submitTo({ broadcast: [refusal], lookUp: [MISSING] })).toEqual({
    status: 'invalid',
    reason: 'Invalid transaction: the fee is too low',
    broadcasts: 1,
  });
});

test('a transaction over the request cap gives its size and the cap', () => {
  const sending = (mines, versions, bytes) => () =>
    assertFitsRequest({ mines, facts: { consensusHeights: Array(versions) } }, { body: 'x'.repeat(bytes) }, 'big.aleo');
  expect(sending(true, 22, 1_600_000)).toThrow('1600000 bytes, and the nodes take 1572864');
  expect(sending(false, 19, 1_600_000)).toThrow('take 1572864');
  expect(sending(false, 22, 4_700_000)).toThrow('take 4608000');
});

/** The error of a send whose signal aborts at the first request with the method, or before any request. */
async function interruptedAt(method, reason) {
  const controller = new AbortController();
  const { signal } = controller;
  const server = createServer((request, response) => {
    if (request.method === method) controller.abort(reason);
    else response.end('""');
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  if (!method) controller.abort(reason);
  const client = ChainClient.forNode(`http://127.0.0.1:${server.address().port}`, 'testnet', { signal });
  const session = { client, signal, confirmTimeoutMs: 30_000, mines: true, facts: {}, folder: { flags: ' --name x' } };
  return send(session, TRANSACTION, 'a.aleo/f').catch((error) => error);
}

test.each([
  ['GET', 'was sent'],
  ['POST', 'may have been sent'],
])('a call that is interrupted in its %s says that it %s, and how to follow it', async (method, words) => {
  expect(await interruptedAt(method)).toMatchObject({
    code: 'ABORTED',
    message: `Interrupted. a.aleo/f ${words} as ${TRANSACTION.id}, and may still land`,
    suggestions: [expect.stringContaining(`aleo-devnet wait ${TRANSACTION.id} --name x`)],
    details: { transactionId: TRANSACTION.id },
  });
});

test('an interruption before the broadcast, or with a reason of ours, keeps its words', async () => {
  expect((await interruptedAt(undefined)).message).toBe('Interrupted');
  const reason = new DevnetError('ABORTED', 'The test has ended');
  expect(await interruptedAt('GET', reason)).toBe(reason);
});
