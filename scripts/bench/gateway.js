// What the gateway adds to a request, and what a revert saves.
import { Agent, get } from 'node:http';
import { Devnet } from '../../dist/index.js';
import { newFolder, quantile, seconds, spread } from '../lib/workbench.js';
import { timesOf } from './calls.js';

const agent = new Agent({ keepAlive: true });

async function millisecondsTo(endpoint) {
  const ask = () =>
    new Promise((resolve, reject) =>
      get(`${endpoint}/testnet/stateRoot/latest`, { agent }, (answer) => answer.resume().on('end', resolve)).on(
        'error',
        reject,
      ),
    );
  await timesOf(200, ask);
  return quantile(await timesOf(1000, ask), 0.5) * 1000;
}

async function measureOverhead(net, name) {
  const { endpoint, nodes } = await net.status();
  const [direct, through] = [await millisecondsTo(nodes[0].endpoint), await millisecondsTo(endpoint)];
  console.log(`${name}: ${direct.toFixed(2)} ms at the node, ${through.toFixed(2)} ms through the gateway`);
}

export async function measureGateway() {
  const cwd = newFolder();
  const net = await Devnet.start({ cwd, storage: cwd, warmBuilder: false });
  try {
    await measureOverhead(net, 'Devnode');
    const restarts = await timesOf(5, () => net.node('devnode').restart());
    const mark = await net.checkpoint();
    const reverts = [];
    for (let round = 0; round < 10; round++) {
      // About as long as a test, in which the next spare opens.
      await net.advance(25);
      reverts.push(await seconds(() => mark.revert()));
    }
    const ratio = (quantile(reverts, 0.5) / quantile(restarts, 0.5)).toFixed(3);
    console.log(`A revert: ${spread(reverts, 3)} s; a node's restart: ${spread(restarts)} s; ratio ${ratio}`);
  } finally {
    await net.stop();
  }
  const consensusHeights = [...Array(19).keys()];
  const validators = await Devnet.start({ cwd, validators: 4, consensusHeights, warmBuilder: false });
  await measureOverhead(validators, 'Four validators').finally(() => validators.stop());
  agent.destroy();
}
