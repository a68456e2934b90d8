import { existsSync } from 'node:fs';
import { beforeAll, expect, test, vi } from 'vitest';
import { expectOneChain } from '../support/contract.js';
import { prerequisite } from '../support/prerequisite.js';
import { ACCOUNTS, eventually, FAST_HEIGHTS, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
const balanceOf = (network, index) => network.mapping('credits', 'account', ACCOUNTS[index]);
let net;

beforeAll(async () => {
  net = await box.start({ validators: 4, consensusHeights: FAST_HEIGHTS });
});

/** Leaves the first validator without the block of a transfer, and gives the status at that point. */
async function payWithoutTheFirst(account) {
  await net.node('validator-0').pause();
  await net.fund(account, 1);
  return net.status();
}

const crashedTogether = prerequisite(
  'validators that crash together go on from the furthest ledger, by themselves',
  async () => {
    for (const { pid } of (await payWithoutTheFirst(20)).nodes) process.kill(pid, 'SIGKILL');
    await eventually(async () => expect((await net.status()).state).toBe('starting'));
    await net.fund(21, 1);
    expect(await balanceOf(net, 20)).toBe('1000000u64');
    await expectOneChain(net);
    expect((await net.status()).nodes.map((node) => node.restarts)).toEqual([1, 1, 1, 1]);
  },
);

/** Freezes the next process of a lone node. That is recorded before it runs, so long before it answers. */
async function freezeNextBoot(lone, lastPid) {
  const record = '.devnet/default/run.json';
  const next = () =>
    existsSync(lone.path(record)) && JSON.parse(lone.read(record)).processes.find(({ pid }) => pid !== lastPid);
  process.kill((await vi.waitUntil(next, { interval: 5, timeout: 120_000 })).pid, 'SIGSTOP');
}

// Each of these three waits 40 s, so they do that together.
const [reborn, newborn] = [sharedSandbox(), sharedSandbox()];
const STOOD_STILL = { state: 'running', height: expect.any(Number), lastFailure: 'a boot that stood still for 40 s' };

test.concurrent('a node that is killed, and frozen before its new process answers, is replaced', async () => {
  const [{ pid }] = (await reborn.json('start --detach --no-warm-builder')).nodes;
  process.kill(pid, 'SIGKILL');
  await freezeNextBoot(reborn, pid);
  const lone = await reborn.open();
  await eventually(async () => expect((await lone.status()).nodes).toMatchObject([{ ...STOOD_STILL, restarts: 2 }]));
});

test.concurrent('a node that freezes while its chain is opened is replaced', async () => {
  const [{ nodes }] = await Promise.all([newborn.json('start --detach --no-warm-builder'), freezeNextBoot(newborn)]);
  expect(nodes).toMatchObject([{ ...STOOD_STILL, restarts: 1 }]);
});

test.concurrent('a node that stops answering is restarted, while the endpoint goes on', async () => {
  await crashedTogether();
  const [{ pid }] = (await net.status()).nodes;
  process.kill(pid, 'SIGSTOP');
  expect(await balanceOf(net, 21)).toBe('1000000u64');
  const revived = { state: 'running', height: expect.any(Number), lastFailure: 'no answer for 40 s' };
  await eventually(async () => expect((await net.status()).nodes[0]).toMatchObject(revived));
  await net.advance(2);
  await expectOneChain(net);
});

test('a snapshot of a crashed network has its furthest block', async () => {
  const { supervisorPid, nodes } = await payWithoutTheFirst(22);
  for (const pid of [supervisorPid, ...nodes.map((node) => node.pid)]) process.kill(pid, 'SIGKILL');
  await box.json('snapshot save crashed');
  await box.expectNothingLeft();
  await using copy = await box.start({ name: 'copy', snapshot: 'crashed' });
  expect(await balanceOf(copy, 22)).toBe('1000000u64');
});
