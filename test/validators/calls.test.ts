import { expect, test } from 'vitest';
import { describeCalls } from '../support/calls.js';
import { ACCOUNTS, eventually, failureOf, FAST_HEIGHTS, rest } from '../support/sandbox.js';

const { network } = describeCalls({ validators: 4, consensusHeights: FAST_HEIGHTS });

test('a transaction opens from the moment that it is sent, and its block lists it', async () => {
  const net = network();
  const sent = await net.execute('jar_of_marbles', 'take', [9], { as: 1, wait: false });
  expect(['pending', 'rejected']).toContain((await net.transaction(sent)).status);
  await failureOf(net.wait(sent));
  const opened = await net.transaction(sent);
  expect(opened).toMatchObject({ status: 'rejected', signer: ACCOUNTS[1].address, trace: { inputs: ['9u8'] } });
  expect((await net.transaction(opened.confirmedId)).transactionId).toBe(sent.transactionId);
  expect((await net.block(opened.height)).transactions).toMatchObject([{ id: sent.transactionId, status: 'rejected' }]);
});

test('all nodes get what is set, also one that is stopped, and a call that was sent before is kept', async () => {
  const net = network();
  const [holder, receiver] = [ACCOUNTS[40], ACCOUNTS[41]];
  await net.node('validator-3').stop();
  const sent = await net.fund(receiver.address, 1, { wait: false });
  await net.set('credits', 'account', holder, 5_000_000);
  expect((await net.wait(sent)).status).toBe('accepted');
  expect((await net.status()).nodes.at(-1).state).toBe('stopped');
  await net.node('validator-3').start();
  await net.fund(receiver.address, 2, { as: 40 });
  for (const { endpoint } of (await net.status()).nodes)
    await eventually(async () =>
      expect(await rest(endpoint, `program/credits.aleo/mapping/account/${receiver.address}`)).toBe('3000000u64'),
    );
});

test('their clock cannot be moved', async () => {
  expect((await failureOf(network().advance({ seconds: 60 }))).code).toBe('UNSUPPORTED');
});
