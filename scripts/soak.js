// Long runs on real validators. Usage: node scripts/soak.js starts | large | chaos [MINUTES [SEED]]
import assert from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { Devnet } from '../dist/index.js';
import { rest, seconds, spread, until } from './lib/workbench.js';

async function assertOneChain(net) {
  const { nodes, height } = await net.status();
  const hashOf = (node) => until(async () => (await rest(node.endpoint, `block/${height}`)).block_hash, 300);
  assert.equal(new Set(await Promise.all(nodes.map(hashOf))).size, 1, 'the nodes disagree');
  return height;
}

async function withNetwork(options, work) {
  const net = await Devnet.start({ config: false, ...options });
  try {
    await work(net);
  } finally {
    await net.stop();
  }
}

async function starts() {
  const times = [];
  for (let round = 0; round < 20; round++) {
    const ready = async (net) => assert.equal((await net.status()).state, 'ready');
    times.push(await seconds(() => withNetwork({ validators: 4, warmBuilder: false }, ready)));
  }
  console.log(`20 of 20 starts were ready; seconds to start and stop: ${spread(times, 1)}`);
}

function large() {
  return withNetwork({ validators: 10, clients: 2 }, async (net) => {
    await net.fund(20, 1);
    await net.advance(10);
    console.log(`10 validators and 2 clients took a transaction, and agree at block ${await assertOneChain(net)}`);
  });
}

function chaos(minutes = '15', seed = '1') {
  const fault = fc.record({
    node: fc.nat(3),
    action: fc.constantFrom('kill', 'pause', 'restart'),
    lasts: fc.integer({ min: 2, max: 12 }),
    rest: fc.nat(20),
  });
  const faults = fc.sample(fc.noBias(fault), { seed: Number(seed), numRuns: 1000 });

  return withNetwork({ validators: 4 }, async (net) => {
    const end = Date.now() + Number(minutes) * 60_000;
    const [confirmed, unconfirmed, done] = [[], [], []];
    const sending = (async () => {
      while (Date.now() < end) {
        await net.fund(20, 1).then(
          ({ transactionId }) => confirmed.push(transactionId),
          (error) => sleep(1000, unconfirmed.push(error.code)),
        );
      }
    })();
    for (const { node, action, lasts, rest: calm } of faults) {
      if (Date.now() > end) break;
      const controls = net.node(`validator-${node}`);
      await controls[action]();
      done.push(action);
      await sleep(lasts * 1000);
      if (action === 'pause') await controls.resume();
      await sleep(calm * 1000);
    }
    await sending;

    await net.advance(3, { signal: AbortSignal.timeout(300_000) });
    const height = await assertOneChain(net);
    for (const { endpoint } of (await net.status()).nodes) {
      for (const id of confirmed)
        assert.equal((await rest(endpoint, `transaction/confirmed/${id}`)).status, 'accepted');
    }
    const counts = [...new Set(done)].map((action) => `${done.filter((each) => each === action).length} × ${action}`);
    console.log(
      `${counts.join(', ')}. One chain at block ${height}, with all ${confirmed.length} confirmed transactions on every node.`,
    );
    console.log(`Calls that failed: ${unconfirmed.length} ${[...new Set(unconfirmed)].join(' ')}`);
  });
}

const [kind, ...args] = process.argv.slice(2);
await { starts, large, chaos }[kind](...args);
