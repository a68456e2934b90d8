import { expect, test } from 'vitest';
import { servingNode, withNewestBlock } from '../../src/network/serving.js';

const nodesAt = (heights, groups = []) =>
  heights.map((height, index) => ({
    name: `validator-${index}`,
    role: 'validator',
    state: height === null ? 'stopped' : 'running',
    endpoint: `node-${index}`,
    height,
    group: groups[index],
  }));

/** The endpoint that a call gets while the nodes pass through these heights, of which the last stay. */
async function endpointOfCall(newest, moments, { groups, state = 'ready' } = {}) {
  const next = async () => {
    const nodes = nodesAt(moments.length > 1 ? moments.shift() : moments[0], groups);
    return { state, height: newest, nodes, endpoint: servingNode(nodes).endpoint };
  };
  return (await withNewestBlock(await next(), next)).endpoint;
}

test.each([
  ['one block behind, the first node keeps it', [9, 10, 10, 10], [], 'node-0'],
  ['two behind, it loses it', [8, 10, 10, 10], [], 'node-1'],
  ['cut off from the quorum, it loses it at once', [10, 10, 10, 10], [1, 0, 0, 0], 'node-1'],
  ['in an even split, it keeps it', [10, 10, 10, 10], [1, 1, 0, 0], 'node-0'],
  ['stopped, it loses it', [null, 10, 10, 10], [], 'node-1'],
])("the network's endpoint: %s", (_, heights, groups, endpoint) => {
  expect(servingNode(nodesAt(heights, groups)).endpoint).toBe(endpoint);
});

test('a call waits for the first node to get the newest block, and not for later ones', async () => {
  const behind = [9, 10, 10, 10];
  expect(await endpointOfCall(10, [behind, behind, [10, 11, 11, 11], [10, 12, 12, 12]])).toBe('node-0');
});

test('a call leaves a node that stays behind while the chain goes on', async () => {
  const behind = [9, 10, 10, 10];
  expect(await endpointOfCall(10, [behind, behind, [9, 11, 11, 11]])).toBe('node-1');
});

test('a call waits for a block that only a node which is now down had', async () => {
  const without = [null, 9, 9, 9];
  expect(await endpointOfCall(10, [without, without, [null, 9, 11, 11]])).toBe('node-2');
});

test('a call does not follow the newest block to the side of a split that has no quorum', async () => {
  const ahead = [10, 9, 9, 9];
  expect(await endpointOfCall(10, [ahead, ahead, [10, 10, 10, 10]], { groups: [1, 0, 0, 0] })).toBe('node-1');
});

test('on a stalled network a call takes the furthest node, and waits for no block', async () => {
  const later = [null, null, 10, 10];
  expect(await endpointOfCall(10, [[null, null, 8, 9], later], { state: 'stalled' })).toBe('node-3');
});
