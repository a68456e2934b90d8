import { expect, onTestFinished, test, vi } from 'vitest';
import { Activity } from '../../src/gateway/services/wallet/activity.js';
import { Sender } from '../../src/gateway/services/wallet/sending.js';

const ID = `at1${'q'.repeat(58)}`;

/** Stands in for nodes that have lost a transaction. Only the second validator's pool can be filled. */
function faultyChain(more) {
  const state = { height: 5, pool: [], status: 'pending' };
  const nodes = ['first', 'second'].map((endpoint) => ({ role: 'validator', height: 5, endpoint }));
  const session = {
    known: { programs: new Map() },
    facts: { nodes },
    client: {
      height: async () => state.height,
      lookUp: async () => ({ status: state.status }),
      memoryPool: async () => [],
      edition: async () => undefined,
      program: async () => undefined,
    },
    clientAt: (endpoint) => ({ memoryPool: async () => (endpoint === 'second' ? state.pool : []) }),
    loggedReason: () => undefined,
    ...more,
  };
  return { state, session };
}

test('on validators a transaction fails only once time and blocks have passed without it, and may yet land', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const { state, session } = faultyChain();
  const activity = new Activity();
  activity.add(session, {}).outcome = { status: 'pending', transactionId: ID };
  const statusAfter = async (seconds, blocks, change) => {
    vi.advanceTimersByTime(seconds * 1000);
    Object.assign(state, { height: state.height + blocks }, change);
    return (await activity.outcomeOf(session, ID)).status;
  };
  expect(await statusAfter(0, 0)).toBe('pending');
  expect(await statusAfter(600, 0)).toBe('pending');
  expect(await statusAfter(600, 99, { pool: [ID] })).toBe('pending');
  expect(await statusAfter(600, 99, { pool: [] })).toBe('pending');
  expect(await statusAfter(19, 99)).toBe('pending');
  expect(await statusAfter(1, 0)).toBe('failed');
  expect(await statusAfter(0, 1, { status: 'accepted' })).toBe('accepted');
});

test('a transaction that the devnode aborted without a block has the logged reason', async () => {
  const { session } = faultyChain({ mines: true, loggedReason: () => 'Double-spending input 1field' });
  expect(await new Activity().outcomeOf(session, ID)).toMatchObject({
    status: 'failed',
    error: expect.stringMatching(/Double-spending input 1field\nTry: list the records again/),
  });
});

test('on a fork, a call to a missing program names --fork-program', async () => {
  const { session } = faultyChain({ facts: { fork: {} } });
  const sending = new Sender(new Activity()).execute(session, 0, { program: 'far', functionName: 'main', inputs: [] });
  await expect(sending).rejects.toMatchObject({
    suggestions: expect.arrayContaining([expect.stringContaining('--fork-program far.aleo')]),
  });
});

test('a transaction that was taken back is pending again once a later chain has it waiting', async () => {
  const { state, session } = faultyChain();
  const activity = new Activity();
  activity.add(session, {}).outcome = { status: 'pending', transactionId: ID };
  expect(await activity.latest({ ...session, known: {} })).toEqual([]);
  state.pool = [ID];
  expect(await activity.latest({ ...session, known: {} })).toMatchObject([{ status: 'pending' }]);
});
