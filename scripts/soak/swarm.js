// Validators on a swarm, one of whose hosts loses its power.
import assert from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { until } from '../lib/workbench.js';
import { assertOneChain, withNetwork } from './networks.js';

export function run(count = 7) {
  const consensusHeights = Array.from({ length: 19 }, (_, index) => index);
  const options = { runtime: 'swarm', image: 'engines:local', validators: count, consensusHeights };
  return withNetwork({ ...options, timeout: 900 }, async (net) => {
    const { nodes } = await net.status();
    const hosts = [...new Set(nodes.map((node) => node.host))];
    const power = (state) => execa(`${process.env.TEST_SWARM}/power`, [state, hosts.at(-1)]);
    console.log(`${count} validators are ready on ${hosts.join(', ')}`);
    const load = await net.load({ rate: 1, duration: 20 });
    assert.equal(load.accepted, 20, 'the load was not accepted whole');
    console.log('A load of 20 transfers is accepted');

    await power('off');
    await until(async () => (await net.status()).nodes.some((node) => node.hostDown));
    const { status } = await net.fund(20, 1);
    console.log(`With ${hosts.at(-1)} switched off, a transfer is ${status}`);
    await power('on');
    await until(async () => (await sleep(1000), (await net.status()).nodes.every((node) => node.height !== null)));
    await net.advance(2);
    console.log(`With it back, all agree at block ${await assertOneChain(net)}`);
  });
}
