// Long runs on real validators. Usage: node scripts/soak.js starts | large | chaos [MINUTES [SEED]] | swarm [VALIDATORS]
// The last runs inside with-swarm.sh.
import assert from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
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

async function pidsOf(net) {
  return (await net.status()).nodes.flatMap((node) => node.pid ?? []);
}

const FAULTS = {
  kill: (net, node) => net.node(`validator-${node}`).kill(),
  restart: (net, node) => net.node(`validator-${node}`).restart(),
  async pause(net, node, lasts) {
    await net.node(`validator-${node}`).pause();
    await sleep(lasts * 1000);
    await net.node(`validator-${node}`).resume();
  },
  async 'crash of all'(net) {
    for (const pid of await pidsOf(net)) process.kill(pid, 'SIGKILL');
  },
  // Behind the supervisor's back, so that only its silence tells.
  async freeze(net, node) {
    const pid = (await pidsOf(net))[node];
    process.kill(pid, 'SIGSTOP');
    await until(async () => !(await pidsOf(net)).includes(pid), 120);
  },
};

function chaos(minutes = '15', seed = '1') {
  const moments = fc.record({
    node: fc.nat(3),
    lasts: fc.integer({ min: 2, max: 12 }),
    calm: fc.integer({ min: 3, max: 20 }),
  });
  const kinds = fc.shuffledSubarray(Object.keys(FAULTS), { minLength: Object.keys(FAULTS).length });
  const sample = (arbitrary) => fc.sample(fc.noBias(arbitrary), { seed: Number(seed), numRuns: 1000 });
  const order = sample(kinds).flat();

  return withNetwork({ validators: 4 }, async (net) => {
    let end;
    const onProgress = ({ type }) => void (type === 'load' && (end ??= Date.now() + minutes * 60_000));
    const loading = net.load({ rate: 1, duration: minutes * 60, onProgress });
    await Promise.race([loading, until(() => end)]);
    const done = [];
    for (const { node, lasts, calm } of sample(moments)) {
      if (Date.now() > end) break;
      const kind = order[done.length];
      await FAULTS[kind](net, node, lasts);
      done.push(kind);
      await sleep(calm * 1000);
      await until(async () => (await net.status()).nodes.every(({ height }) => height !== null), 300);
    }
    const { ids, sent, accepted, lost } = await loading;

    await net.advance(3, { signal: AbortSignal.timeout(300_000) });
    const height = await assertOneChain(net);
    assert.ok(accepted > 0, 'nothing was accepted');
    for (const { endpoint } of (await net.status()).nodes) {
      for (const id of ids.accepted)
        assert.equal((await rest(endpoint, `transaction/confirmed/${id}`)).status, 'accepted');
    }
    const counts = [...new Set(done)].map((kind) => `${done.filter((each) => each === kind).length} × ${kind}`);
    console.log(
      `${counts.join(', ')}. One chain at block ${height}, with all ${accepted} accepted transactions on every node.`,
    );
    console.log(`Of ${sent} sent, ${lost} died with a node before any block had them.`);
  });
}

function swarm(count = '7') {
  const consensusHeights = Array.from({ length: 19 }, (_, index) => index);
  const options = { runtime: 'swarm', image: 'engines:local', validators: Number(count), consensusHeights };
  return withNetwork({ ...options, timeout: 900 }, async (net) => {
    const { nodes } = await net.status();
    const hosts = [...new Set(nodes.map((node) => node.host))];
    const power = (state) => execa(`${process.env.TEST_SWARM}/power`, [state, hosts.at(-1)]);
    console.log(`${count} validators are ready on ${hosts.join(', ')}`);
    const load = await net.load({ rate: 1, duration: 20 });
    console.log(`Of a load of 20 transfers, ${load.ids.accepted.length} are accepted`);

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

const [kind, ...args] = process.argv.slice(2);
await { starts, large, chaos, swarm }[kind](...args);
