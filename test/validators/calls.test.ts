import { expect, test } from 'vitest';
import { describeCalls } from '../support/calls.js';
import { ACCOUNTS, failureOf, FAST_HEIGHTS } from '../support/sandbox.js';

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
