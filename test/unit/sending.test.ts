import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DevnetError } from '../../src/errors.js';
import { demandsProofs, failureOf, needsRebuildWithProofs, send } from '../../src/transactions/send.js';

const ID = 'at1example0000';
const TRANSACTION = { id: ID, fee: 1_500_000, body: '{}' };
const refusing = (reason) => async () => ({ taken: false, retry: false, reason });

/** A session whose node takes every transaction. With no time to wait, `send` looks for the outcome exactly once. */
function sessionWith(status, { client = {}, ...overrides } = {}) {
  return {
    client: {
      broadcast: vi.fn(async () => ({ taken: true })),
      lookUp: vi.fn(async () => ({ status })),
      rejectionReason: async () => undefined,
      mine: vi.fn(),
      ...client,
    },
    confirmTimeoutMs: 0,
    facts: { consensusHeights: [0, 7] },
    folder: { flags: ' --name x' },
    logsAdvice: 'see the logs',
    emit: vi.fn(),
    loggedReason: () => undefined,
    hasStopped: () => false,
    ...overrides,
  };
}

test('an accepted transaction is broadcast once, and no block is asked for', async () => {
  const session = sessionWith('accepted');
  expect(await send(session, TRANSACTION, 'f')).toEqual({ status: 'accepted' });
  expect(session.client.broadcast.mock.calls).toEqual([[TRANSACTION.body]]);
  expect(session.client.mine).not.toHaveBeenCalled();
});

test('a paused devnode is told to make one block', async () => {
  const session = sessionWith('accepted', { minesOnRequest: true });
  await send(session, TRANSACTION, 'f');
  expect(session.client.mine.mock.calls).toEqual([[1]]);
});

test('with manual blocks, a caller that waits is told what for, and one that does not returns at once', async () => {
  const [waiting, leaving] = [1, 2].map(() =>
    sessionWith('accepted', { facts: { consensusHeights: [0, 7], manualBlocks: true } }),
  );
  await send(waiting, TRANSACTION, 'f');
  expect(waiting.emit.mock.calls).toEqual([[{ type: 'detail', text: 'waiting for `aleo-devnet advance`' }]]);
  expect(await send(leaving, TRANSACTION, 'f', false)).toEqual({ status: 'unknown', isPending: true });
  expect([leaving.emit.mock.calls, leaving.client.lookUp.mock.calls]).toEqual([[], []]);
});

test('a transaction that is too large is never broadcast', async () => {
  const session = sessionWith('accepted');
  const large = { ...TRANSACTION, body: 'x'.repeat(1_600_000) };
  await expect(send(session, large, 'f')).rejects.toMatchObject({ code: 'TRANSACTION_TOO_LARGE' });
  expect(session.client.broadcast).not.toHaveBeenCalled();
});

test.each([
  [`Transaction ${ID} already exists`, 'pending', 'unknown'],
  ['Transaction at1another0000 already exists', 'pending', 'invalid'],
  ['Found a duplicate input', 'accepted', 'accepted'],
  [`The block aborted the following transactions: ${ID}`, 'pending', 'aborted'],
])('the refusal "%s", of a transaction that is %s on the chain, gives %s', async (reason, onChain, status) => {
  const session = sessionWith(onChain, { client: { broadcast: refusing(reason) } });
  expect((await send(session, TRANSACTION, 'f')).status).toBe(status);
});

const unreachable = () => Promise.reject(new DevnetError('REQUEST_FAILED', 'no answer'));
const rejectionReason = async () => "the node's reason";

test.each([
  {
    name: "a rejection, with the log's reason before the node's",
    session: sessionWith('rejected', { client: { rejectionReason }, loggedReason: (id) => id === ID && 'logged' }),
    error: ['TRANSACTION_REJECTED', `f was rejected: logged. The fee of 1.5 credits was paid (${ID})`],
  },
  {
    name: "a rejection, with only the node's reason",
    session: sessionWith('rejected', { client: { rejectionReason } }),
    error: ['TRANSACTION_REJECTED', "f was rejected: the node's reason."],
  },
  {
    name: 'a rejection with no reason',
    session: sessionWith('rejected'),
    error: ['TRANSACTION_REJECTED', 'f was rejected: its logic failed.', 'see the logs'],
  },
  {
    name: 'an abort',
    session: sessionWith('aborted', { loggedReason: () => 'too costly' }),
    error: ['TRANSACTION_ABORTED', 'f was aborted: too costly. No fee was paid', 'try again, or see the logs'],
  },
  {
    name: 'no outcome',
    session: sessionWith('pending'),
    error: ['TRANSACTION_UNKNOWN', 'it may still land', 'aleo-devnet status'],
  },
  {
    name: 'no outcome with manual blocks',
    session: sessionWith('pending', { facts: { consensusHeights: [0, 7], manualBlocks: true } }),
    error: ['TRANSACTION_UNKNOWN', 'it may still land', 'aleo-devnet advance'],
  },
  {
    name: 'a network that has stopped, however long the time limit',
    session: sessionWith('', { client: { lookUp: unreachable }, hasStopped: () => true, confirmTimeoutMs: Infinity }),
    error: ['TRANSACTION_UNKNOWN', 'the network stopped', `aleo-devnet wait ${ID} --name x`],
  },
  {
    name: 'a refusal',
    session: sessionWith('pending', { client: { broadcast: refusing('the fee is too low') } }),
    error: ['TRANSACTION_INVALID', 'f was refused: the fee is too low', 'no fee was paid'],
  },
  {
    name: 'a refusal for the consensus version',
    session: sessionWith('pending', { client: { broadcast: refusing('not before `ConsensusVersion::V2`') } }),
    error: ['TRANSACTION_INVALID', 'f was refused', 'V2 starts at block 7'],
  },
])('the error for $name', async ({ session, error: [code, message, ...suggestions] }) => {
  const outcome = await send(session, TRANSACTION, 'f');
  expect(failureOf(session, TRANSACTION, outcome, 'f', 'its logic').toJSON()).toEqual({
    code,
    message: expect.stringContaining(message),
    suggestions: suggestions.map((each) => expect.stringContaining(each)),
  });
});

test('only the first refusal for lack of a proof asks for another build, and it is remembered', async () => {
  const scratch = mkdtempSync(join(tmpdir(), 'aleo-test-sending-'));
  onTestFinished(() => rmSync(scratch, { recursive: true }));
  const session = sessionWith('pending', { folder: { scratch } });
  const unproven = { status: 'invalid', reason: 'Expected the fee to contain a proof' };
  expect(await needsRebuildWithProofs(session, { status: 'invalid', reason: 'the fee is too low' })).toBe(false);
  expect(demandsProofs(session)).toBe(false);
  expect([await needsRebuildWithProofs(session, unproven), await needsRebuildWithProofs(session, unproven)]).toEqual([
    true,
    false,
  ]);
  expect(demandsProofs(session)).toBe(true);
  expect(session.emit).toHaveBeenCalledOnce();
});
