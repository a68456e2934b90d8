import { expect, test } from 'vitest';
import { becomes, describeRuntimeContract, expectOneChain } from '../support/contract.js';
import { docker, dockerThings } from '../support/docker.js';
import { describeMainJob } from '../support/main-job.js';
import { eventually, rest, sharedSandbox } from '../support/sandbox.js';
import { terminal } from '../support/tmux.js';

const box = sharedSandbox();
const heights = async (net) => (await net.status()).nodes.map((node) => node.height);
const wait = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

// This is the first start of the sample on validators, so it is cold. Later files find its chain in the cache.
const changed = describeMainJob(box, '--runtime docker --validators 4', () => {
  test('REST and metrics are published on loopback alone, and no link can be slowed', async () => {
    const { nodes, runtime } = await box.json('status');
    const metrics = `http://${JSON.parse(box.read('.devnet/default/prometheus-targets.json'))[1].targets[0]}/metrics`;
    const { NetworkSettings } = await docker.getContainer(nodes[1].containerId).inspect();
    expect([runtime, Object.values(NetworkSettings.Ports).flat()]).toEqual([
      'docker',
      [nodes[1].endpoint, metrics].map((url) => ({ HostIp: '127.0.0.1', HostPort: new URL(url).port })),
    ]);
    expect(await (await fetch(metrics)).text()).toContain('snarkos_bft_height_total');
    expect((await box.error('node delay validator-1 100', 2)).code).toBe('UNSUPPORTED');
  });

  describeRuntimeContract(box);

  test('split 3 and 1, the three go on in their group, and the one catches up after heal', async () => {
    const net = await box.open();
    const { nodes, height, endpoint } = await box.json('partition validator-1 validator-2 validator-3');
    expect(nodes.map((node) => node.group)).toEqual([0, 1, 1, 1]);
    expect(await rest(endpoint, 'block/height/latest')).toBeGreaterThanOrEqual(nodes[1].height);

    expect((await net.fund(11, 1)).status).toBe('accepted');
    await net.advance({ toHeight: height + 5 });
    expect((await heights(net))[0]).toBeLessThanOrEqual(height + 1);
    expect((await heights(net))[0]).not.toBeNull();
    const { type, shows } = await terminal(box, { width: 120, height: 30 });
    await type('"$CLI" monitor');
    await shows(/SPLIT[^]*validator-0 \(A\) +running +\d+[^]*validator-1 \(B\) +running/);

    await box.json('heal');
    await expectOneChain(net);
  });

  test('split 2 and 2, nobody commits; after heal all agree on every block', async () => {
    const net = await box.open();
    await net.apply(
      box.write({ 'split.yaml': 'steps:\n  - partition: [validator-0, validator-1]' }).path('split.yaml'),
    );
    const highest = async () => Math.max(...(await heights(net)));
    const atSplit = await highest();
    // A block that was all but committed may still arrive, at any time. The 15 quiet seconds then begin again.
    const top = await eventually(async () => {
      const before = await highest();
      await wait(15);
      expect(await highest()).toBe(before);
      return before;
    });
    expect(top).toBeLessThanOrEqual(atSplit + 2);
    const { state, stall } = await net.status();
    expect(state).toBe('stalled');
    expect(stall.message).toContain('split (validator-0, validator-1 | validator-2, validator-3)');

    await net.heal();
    await net.advance({ toHeight: top + 2 });
    await becomes(net, 'ready');
    await expectOneChain(net);
    const hashesAt = async ({ endpoint }) => {
      const hashes = [];
      for (let height = 0; height <= top + 2; height++)
        hashes.push((await rest(endpoint, `block/${height}`)).block_hash);
      return hashes.join();
    };
    expect(new Set(await Promise.all((await net.status()).nodes.map(hashesAt))).size).toBe(1);
  });
});

test('the same folder then runs as processes, and no container or network is left', async () => {
  await changed();
  await box.json('stop');
  expect(await dockerThings(box)).toEqual([]);
  expect(await box.json('start --detach --no-warm-builder --runtime process')).toMatchObject({
    runtime: 'process',
    from: 'stored',
    state: 'ready',
  });
  expect(await (await box.open()).edition('venue_registry')).toBe(1);
});
