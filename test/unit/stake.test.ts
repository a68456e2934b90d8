import fc from 'fast-check';
import { expect, test } from 'vitest';
import { governingHeight } from '../../src/chain/committee.js';
import { HangDetector } from '../../src/health/hangs.js';
import { connectedStake, diagnose, hasQuorum, quorumLossWarning, splitBelowQuorum } from '../../src/health/health.js';

const withShares = (...shares) =>
  shares.map((stakeShare, index) => ({
    name: `v${index}`,
    role: 'validator',
    state: 'running',
    height: 9,
    restarts: 0,
    pid: 1,
    stakeShare,
  }));

test('stake without a node is not connected, and a stall names it', () => {
  const nodes = withShares(0.15, 0.15, 0.15, 0.15);
  const stake = connectedStake(nodes);
  expect(stake.connected).toBeCloseTo(0.6);
  expect(diagnose({ nodes, stake, secondsSinceBlock: 9, lostQuorum: true }).message).toContain(
    'without a node hold 40%',
  );
});

test('exactly two thirds is no quorum, and all is exactly one', () => {
  const six = withShares(...Array(6).fill(1 / 6));
  expect(connectedStake(six).connected).toBe(1);
  expect(hasQuorum(connectedStake(six.map((node, index) => (index < 2 ? { ...node, height: null } : node))))).toBe(
    false,
  );
});

test('warnings and the groups for reconciling ledgers go by stake', () => {
  const nodes = withShares(0.55, 0.15, 0.15, 0.15);
  expect(quorumLossWarning({ nodes }, 'v0', 'stop')).toContain('45% of the stake');
  expect(quorumLossWarning({ nodes }, 'v1', 'stop')).toBeUndefined();
  expect(splitBelowQuorum(nodes).map((part) => part.length)).toEqual([1, 3]);
});

test("the committee that counts is that of the newest block 102 rounds before the next block's", async () => {
  const gaps = fc.array(fc.constantFrom(2, 2, 2, 4, 30), { maxLength: 130, size: 'max' });
  const isFound = async (steps) => {
    const rounds = steps.reduce((all, step) => [...all, all.at(-1) + step], [0]);
    const expected = Math.max(
      0,
      rounds.findLastIndex((round) => round + 102 <= rounds.at(-1) + 2),
    );
    expect(await governingHeight({ roundOf: async (height) => rounds[height] }, steps.length)).toBe(expected);
  };
  await fc.assert(fc.asyncProperty(gaps, isFound), { seed: 17 });
});

test('a node that falls silent hangs, and one that is still booting does not', () => {
  const detector = new HangDetector();
  const [answering, booting] = withShares(0.5, 0.5).map((node, index) => ({ ...node, height: index === 0 ? 9 : null }));
  const silent = [{ ...answering, height: null }, booting];
  expect([detector.observe([answering, booting], 0), detector.observe(silent, 1000)]).toEqual([[], []]);
  expect(detector.observe(silent, 42_000)).toEqual([{ name: 'v0', ending: 'no answer for 40 s' }]);
});
