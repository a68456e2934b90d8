import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { CALL_FIXTURES } from '../support/calls.js';
import { ACCOUNTS, eventually, failureOf, rest, sandbox } from '../support/sandbox.js';

const deploy = [join(CALL_FIXTURES, 'coin_purse.aleo')];
const count = (net, amount, options) => net.execute('coin_purse', 'count', [amount], options);
const total = (net) => net.mapping('coin_purse', 'minted', ACCOUNTS[0], { decode: true });
const devnodesIn = (box) => box.processes().filter((line) => line.includes('aleo-devnode start'));

test('several checkpoints live at once, behind one endpoint, with a bounded number of nodes', async () => {
  const box = sandbox();
  const net = await box.start({ deploy });
  const { endpoint } = await net.status();
  const marks = [];
  for (let step = 1; step <= 5; step++) {
    await count(net, 1);
    marks.push(await net.checkpoint());
  }
  expect(devnodesIn(box)).toHaveLength(4);
  for (const index of [4, 0, 0, 3, 4]) {
    await net.execute('coin_purse', 'mint', [ACCOUNTS[0], 1]);
    expect(await net.records({ program: 'coin_purse' })).toHaveLength(1);
    await marks[index].revert();
    expect([await total(net), await rest(endpoint, 'block/height/latest')]).toEqual([
      BigInt(index + 1),
      marks[index].height,
    ]);
  }

  const events = net.events()[Symbol.asyncIterator]();
  const until = async (type) => {
    while ((await events.next()).value.type !== type);
  };
  await count(net, 100);
  await box.json('checkpoint');
  await count(net, 1000);
  await until('block');
  await box.json('revert');
  await count(net, 2000);
  await until('reset');
  await events.return();

  await marks[0].release();
  expect((await failureOf(marks[0].revert())).code).toBe('SNAPSHOT_NOT_FOUND');
  await net.node('devnode').kill();
  expect(await total(net)).toBe(2105n);
  await net.stop();
  await box.expectNothingLeft();
  await using again = await box.start({ warmBuilder: false });
  expect(await total(again)).toBe(2105n);
});

test('reverts that come faster than a node boots get a second spare, within the same bound', async () => {
  const box = sandbox();
  await using net = await box.start({ warmBuilder: false });
  const marks = [await net.checkpoint(), await net.checkpoint(), await net.checkpoint()];
  const goBackQuickly = async (mark) => {
    for (let round = 0; round < 4; round++) {
      await net.advance(1);
      await mark.revert();
      expect((await net.status()).height).toBe(mark.height);
      expect(devnodesIn(box).length).toBeLessThanOrEqual(4);
    }
  };
  await goBackQuickly(marks[0]);
  await goBackQuickly(marks[1]);
  await marks[0].release();
  await marks[2].release();
  await eventually(() => expect(devnodesIn(box)).toHaveLength(3));
  await marks[1].release();
  expect(devnodesIn(box)).toHaveLength(1);
});

test('a SIGKILL around a revert leaves one whole chain, and no process', async () => {
  const box = sandbox();
  for (const delay of [0, 8, 20, 300]) {
    const net = await box.start({ warmBuilder: false });
    const mark = await net.checkpoint();
    await net.advance(2);
    const { supervisorPid } = await net.status();
    const reverting = mark.revert().catch((error) => error);
    await setTimeout(delay);
    process.kill(supervisorPid, 'SIGKILL');
    await reverting;
    await net.stop();
    await box.expectNothingLeft();

    await using again = await box.start({ warmBuilder: false });
    expect([mark.height, mark.height + 2]).toContain((await again.status()).height);
  }
});

test('with manual blocks, transactions wait in the pool, once each, and share the next block', async () => {
  const box = sandbox();
  await using net = await box.start({ deploy, manualBlocks: true });
  const { endpoint, height, consensusVersion } = await net.status();
  const sent = [await count(net, 1, { wait: false }), await box.json('execute coin_purse count 2u64 --no-wait')];
  const overflow = await count(net, 2n ** 64n - 1n, { wait: false });
  expect([consensusVersion, ...sent.map((each) => each.status), await total(net)]).toEqual([
    19,
    'pending',
    'pending',
    null,
  ]);

  const pool = await rest(endpoint, 'memoryPool/transactions');
  expect(Object.keys(pool)).toEqual([...sent, overflow].map((each) => each.transactionId));
  const body = JSON.stringify(Object.values(pool)[0].data);
  await fetch(`${endpoint}/testnet/transaction/broadcast`, {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json' },
  });

  await net.advance(1);
  expect([(await net.wait(sent[0])).status, (await box.json(`wait ${sent[1].transactionId}`)).status]).toEqual([
    'accepted',
    'accepted',
  ]);
  expect((await failureOf(net.wait(overflow))).message).toContain('failed at `add r2 r1 into r3`');
  const block = await rest(endpoint, `block/${height + 1}`);
  expect([block.transactions.length, block.aborted_transaction_ids, await total(net)]).toEqual([3, [], 3n]);
  expect(await rest(endpoint, 'memoryPool/transactions')).toEqual({});

  const call = { program: 'coin_purse', function: 'count', inputs: [4], wait: false };
  const holds = (equals) => ({
    expect: { mapping: { program: 'coin_purse', name: 'minted', key: '$accounts.0', equals } },
  });
  const steps = [
    { checkpoint: 'three' },
    { id: 'four', execute: call },
    holds(3),
    { advance: 1 },
    { wait: 'four' },
    holds(7),
    { revert: 'three' },
    holds(3),
  ];
  expect((await box.write({ 'steps.yaml': { steps } }).json('apply steps.yaml')).steps).toHaveLength(8);
});

test('with a block time, blocks come by themselves', async () => {
  const box = sandbox();
  await using net = await box.start({ deploy, blockTime: 0.5 });
  const { height } = await net.status();
  await eventually(async () => expect((await net.status()).height).toBeGreaterThan(height + 2));
  expect((await count(net, 1)).status).toBe('accepted');
});

test.each(['--manual-blocks --validators 4', '--manual-blocks --block-time 1', '--allow-origin example.com'])(
  'start %s is refused',
  async (flags) => expect((await sandbox().error(`start ${flags}`, 2)).code).toBe('INVALID_SETTINGS'),
);
