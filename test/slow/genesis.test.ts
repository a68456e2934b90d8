import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { RELEASED } from '../support/released.js';
import { ACCOUNTS, failureOf, sandbox, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
const committeeOf = async (net) => (await net.stake.show()).members.length;
const formatOf = (name, within = box) => JSON.parse(within.read(`.devnet/${name}/network.json`)).format;
let small, stock;

beforeAll(async () => {
  box.write({ 'stock.yaml': 'genesis: stock' });
  [small, stock] = await Promise.all([
    box.start({ name: 'small' }),
    box.start({ name: 'stock', config: 'stock.yaml' }),
  ]);
});

test('all 50 accounts are funded, none with less than by the stock genesis, in public or in records', async () => {
  const [ours, theirs] = await Promise.all([small, stock].map((net) => net.accounts()));
  expect([ours.length, theirs.length]).toEqual([50, 40]);
  expect(ours.filter(({ balance }, index) => balance < (theirs[index] ?? theirs[1]).balance)).toEqual([]);
  const amountsOn = async (net) => (await net.records()).map(({ decoded }) => decoded.microcredits);
  expect(await amountsOn(small)).toHaveLength(4);
  expect(await amountsOn(small)).toEqual(await amountsOn(stock));
  expect([await committeeOf(small), await committeeOf(stock)]).toEqual([5, 40]);
  expect([formatOf('small'), formatOf('stock')]).toEqual([3, 1]);
});

test('a delegator earns with all that it has, and a validator can leave', async () => {
  await using mark = await small.checkpoint();
  const bondOf = async () => (await small.mapping('credits', 'bonded', ACCOUNTS[20], { decode: true })).microcredits;
  await small.stake.delegate(1, 18_700_000, { as: 20 });
  const before = await bondOf();
  await small.advance(1);
  expect(await bondOf()).toBeGreaterThan(before);
  await small.stake.unbond(undefined, { as: 4 });
  expect(await committeeOf(small)).toBe(4);
  await mark.revert();
});

test('a chain keeps its genesis, and a start that asks for another is refused', async () => {
  for (const [name, has, asked] of [
    ['small', 'small', 'stock'],
    ['stock', 'stock', 'small'],
  ]) {
    const error = await box.error(`start --detach --name ${name} --genesis ${asked}`, 2);
    expect(error).toMatchObject({
      code: 'SETTINGS_MISMATCH',
      message: expect.stringContaining(`${has}, not ${asked}`),
    });
  }
  await small.snapshots.save('small');
  const error = await failureOf(box.start({ name: 'third', snapshot: 'small', genesis: 'stock' }));
  expect(error).toMatchObject({ code: 'SNAPSHOT_MISMATCH', message: expect.stringContaining('small, not stock') });
  expect((await box.error('start --name third --genesis stock --validators 4', 2)).code).toBe('INVALID_SETTINGS');
});

test('the cache has a chain for each genesis', async () => {
  const own = sandbox();
  const warm = await Promise.all(['small', 'stock'].map((genesis) => own.start({ name: genesis, genesis })));
  expect(warm.map((net) => net.started.from)).toEqual(['cache', 'cache']);
  expect(await Promise.all(warm.map(committeeOf))).toEqual([5, 40]);
});

test("an earlier release's snapshot is restored into a new network, which can go back, and starts again", async () => {
  const own = sandbox();
  const net = await own.start();
  const before = await net.checkpoint();
  await net.snapshots.restore(join(RELEASED, 'devnode.snapshot'));
  expect([await committeeOf(net), await net.mapping('box_office', 'takings', 1)]).toEqual([40, '110u64']);
  const restored = await net.checkpoint();
  await before.revert();
  await net.advance(1);
  expect(await committeeOf(net)).toBe(5);
  await restored.revert();
  await net.stop();

  expect(formatOf('default', own)).toBe(1);
  expect(await committeeOf(await own.start())).toBe(40);
});
