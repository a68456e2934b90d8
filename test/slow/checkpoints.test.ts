import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { PURSE_AND_JAR as deploy } from '../support/calls.js';
import { program } from '../support/programs.js';
import { ACCOUNTS, eventually, failureOf, printed, rest, sandbox, sharedSandbox } from '../support/sandbox.js';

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
  await using again = await box.start();
  expect(await total(again)).toBe(2105n);
});

test('reverts that come faster than a node boots get a second spare, within the same bound', async () => {
  const box = sandbox();
  await using net = await box.start();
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
  let net = await box.start();
  for (const delay of [0, 8, 20, 300]) {
    const mark = await net.checkpoint();
    await net.advance(2);
    const { supervisorPid } = await net.status();
    const reverting = mark.revert().catch((error) => error);
    await setTimeout(delay);
    process.kill(supervisorPid, 'SIGKILL');
    await reverting;
    await net.stop();
    await box.expectNothingLeft();

    net = await box.start();
    expect([mark.height, mark.height + 2]).toContain((await net.status()).height);
  }
});

describe('what a revert or a restore overtakes', () => {
  const box = sharedSandbox();
  const codesOf = async (calls) => (await Promise.all(calls.map(failureOf))).map(({ code }) => code);
  const runningBuilder = async () => (await net.hash('bhp256', '1u8').then(() => net.status())).builderPid;
  let net, mark;
  beforeAll(async () => {
    net = await box.start({ deploy });
    mark = await net.checkpoint();
  });
  afterEach(async () => {
    expect([await total(net), (await net.status()).height]).toEqual([null, mark.height]);
  });

  test.each([
    ['has not moved', () => undefined],
    ['has moved', () => count(net, 7)],
  ])('six calls end with an error each, on a chain that %s', async (_, move) => {
    await move();
    const builderPid = await runningBuilder();
    process.kill(builderPid, 'SIGSTOP');
    const ended = codesOf([1, 2, 3, 4, 5, 6].map((amount) => count(net, amount)));
    await mark.revert().finally(() => process.kill(builderPid, 'SIGCONT'));
    expect(await ended).toEqual(Array(6).fill('CHAIN_REPLACED'));
  });

  test('a call, a deploy and a wait in other processes end at a restore', async () => {
    await net.snapshots.save('empty');
    box.write({ 'late_arrival.aleo': program('late_arrival') });
    const builderPid = await runningBuilder();
    process.kill(builderPid, 'SIGSTOP');
    const commands = ['execute coin_purse count 1u64', 'deploy late_arrival.aleo', `wait at1${'q'.repeat(58)}`];
    const children = commands.map((command) => box.spawn(`${command} --json`));
    await Promise.all(children.map((child) => printed(child, /Building|Planning|Waiting/)));
    await net.snapshots.restore('empty').finally(() => process.kill(builderPid, 'SIGCONT'));
    const errors = (await Promise.all(children)).map(({ stdout }) => JSON.parse(stdout).error.code);
    expect([errors, await net.edition('late_arrival')]).toEqual([Array(3).fill('CHAIN_REPLACED'), null]);
  });

  test('an advance stops, and a transaction that had half arrived from another tool is refused', async () => {
    const { endpoint } = await net.status();
    const sent = await count(net, 5);
    const body = JSON.stringify(await rest(endpoint, `transaction/${sent.transactionId}`));
    const headers = { 'content-type': 'application/json', 'content-length': body.length, expect: '100-continue' };
    const upload = request(`${endpoint}/testnet/transaction/broadcast`, { method: 'POST', headers });
    await once(upload, 'continue');
    const ended = codesOf([net.advance(10_000)]);
    await mark.revert();
    const [answer] = await once(upload.end(body), 'response');
    expect([answer.resume().statusCode, await ended]).toEqual([409, ['CHAIN_REPLACED']]);
  });
});
