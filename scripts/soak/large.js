// The largest committee that has a genesis block, with clients.
import { assertOneChain, withNetwork } from './networks.js';

export function run() {
  return withNetwork({ validators: 10, clients: 2 }, async (net) => {
    await net.fund(20, 1);
    await net.advance(10);
    console.log(`10 validators and 2 clients took a transaction, and agree at block ${await assertOneChain(net)}`);
  });
}
