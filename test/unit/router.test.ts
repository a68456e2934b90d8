import { expect, test } from 'vitest';
import { Router } from '../../src/gateway/router.js';

/** A network whose nodes pass through these heights, one moment for each time that they are asked. */
function routerOver(moments, { shown = 0, groups = [], state = 'running' } = {}) {
  const lastKnown = () =>
    moments[0].map((height, index) => ({ name: `v${index}`, role: 'validator', state, height, group: groups[index] }));
  const refresh = () => void (moments.length > 1 && moments.shift());
  return new Router({ lastKnown, refresh, servedHeight: shown, isStarting: () => false }, 300);
}

const choice = async (router) => (await router.choose(new AbortController().signal)).name;

test.each([
  ['the first of the furthest', [[9, 10, 10, 10]], {}, 'v1'],
  ['none that is cut off, though it is ahead', [[11, 10, 10, 10]], { groups: [1, 0, 0, 0] }, 'v1'],
  [
    'none behind a block that was shown',
    [
      [null, 9, 9, 9],
      [null, 9, 9, 10],
    ],
    { shown: 10 },
    'v3',
  ],
  ['one that comes back', [[null], [null], [7]], {}, 'v0'],
])('the gateway takes %s', async (_, moments, options, name) => {
  expect(await choice(routerOver(moments, options))).toBe(name);
});

test.each([
  [[[null, 9]], { shown: 10 }, 'from block 10 or later: v0 does not answer, v1 is at block 9'],
  [[[null]], { state: 'paused' }, 'v0 is paused'],
])('with no node to ask, it says why (%#)', async (moments, options, message) => {
  await expect(choice(routerOver(moments, options))).rejects.toMatchObject({
    status: 503,
    message: expect.stringContaining(message),
  });
});

test('a silent node is given up only if another can serve', () => {
  expect(routerOver([[null]]).hasLost('v0')).toBe(false);
  expect(routerOver([[null, 5]]).hasLost('v0')).toBe(true);
});
