import { beforeAll, expect, test } from 'vitest';
import { becomes, describeRuntimeContract, expectOneChain } from '../support/contract.js';
import { prerequisite } from '../support/prerequisite.js';
import { ACCOUNTS, eventually, FAST_HEIGHTS, rest, sharedSandbox } from '../support/sandbox.js';
import { expectEmptySwarm, IMAGE, manager, swarmThings, switchOff, tagImage } from '../support/swarm.js';

const box = sharedSandbox().withSample();
const hostsOf = ({ nodes }) => nodes.map(({ host }) => host);
const SPREAD = ['host1', 'host2', 'host1', 'host2'];
let started;

async function imagesInUse() {
  const services = await manager.listServices({ filters: { label: ['aleo-devnet.role=node'] } });
  return services.map(({ Spec }) => Spec.TaskTemplate.ContainerSpec.Image);
}

beforeAll(async () => {
  started = await box.json(
    `start --detach --runtime swarm --image ${IMAGE} --validators 4 --consensus-heights ${FAST_HEIGHTS}`,
  );
});

test('four validators start on two hosts, with a warning, and all that is made carries our label', async () => {
  expect(started).toMatchObject({ runtime: 'swarm', state: 'ready', from: 'genesis' });
  expect(started.endpoint).toMatch(/^http:\/\/127.0.0.1:/);
  expect(started.stderr).toContain('their keys are public');
  expect(hostsOf(started)).toEqual(SPREAD);
  expect((await box.spawn('status')).stdout).toMatch(/HOST[^]*validator-1 +running .* host2 /);
  // Also between two on one host.
  for (const { endpoint } of started.nodes)
    await eventually(async () => expect(await rest(endpoint, 'connections/bft/all')).toHaveLength(3));

  const things = await swarmThings();
  expect(new Set(things.map(({ kind }) => kind))).toEqual(new Set(['service', 'config', 'volume', 'container']));
  expect(things.filter(({ labels }) => !labels?.['aleo-devnet.owner'])).toEqual([]);
});

const deployed = prerequisite("a deploy, a call, a load, a whole mapping and the nodes' logs", async () => {
  const net = await box.open();
  await box.json('deploy build/venue_registry/venue_registry.aleo');
  expect((await net.execute('venue_registry', 'open_venue', ['1u32', '5u32'])).status).toBe('accepted');
  await box.json('load --rate 2 --duration 2 --as 0 --max-failed 0');
  const { endpoint } = await net.status();
  expect(JSON.stringify(await rest(endpoint, 'program/credits.aleo/mapping/account?all=true'))).toContain(
    ACCOUNTS[3].address,
  );
  expect((await box.spawn('logs validator-1')).stdout).toMatch(/round \d+/);
});

describeRuntimeContract(box, { elsewhere: true });

const rolled = prerequisite('an image is rolled through, unless a host lacks it', async () => {
  const refused = await box.error(`node restart --all --image ${await tagImage('scarce', ['host1'])}`);
  expect(refused.message).toContain('host2 lacks the image');
  expect(await imagesInUse()).toEqual(Array(4).fill(IMAGE));

  await box.json(`node restart --all --image ${await tagImage('next')}`);
  expect(await imagesInUse()).toEqual(Array(4).fill('engines:next'));
});

test('stop keeps only the ledgers, and start goes on with the chain, the hosts and the image', async () => {
  await deployed();
  await rolled();
  await box.json('stop');
  await box.expectNothingLeft();
  expect([await imagesInUse(), await manager.listConfigs()]).toEqual([[], []]);
  expect((await box.error('start --detach --runtime process', 2)).message).toContain('cannot move');

  const again = await box.json('start --detach --no-warm-builder');
  expect([again.from, hostsOf(again)]).toEqual(['stored', SPREAD]);
  expect(await imagesInUse()).toEqual(Array(4).fill('engines:next'));
  expect(await (await box.open()).edition('venue_registry')).toBe(0);
});

test('a host that dies is named, and when it is back its nodes catch up', async () => {
  const net = await box.open();
  const switchOn = await switchOff('host2');
  await eventually(async () => {
    const { stall, nodes } = await net.status();
    expect(nodes.map(({ state }) => state)).toEqual(['running', 'restarting', 'running', 'restarting']);
    expect(stall.message).toContain('validator-1 is down with host2, validator-3 is down with host2');
    expect(stall.suggestions).toEqual([expect.stringContaining('bring host2 back')]);
  });

  await switchOn();
  await becomes(net, 'ready');
  await net.advance(1);
  await expectOneChain(net);
  expect(hostsOf(await net.status())).toEqual(SPREAD);
});

test('after a crash of the supervisor, clean leaves nothing on any host', async () => {
  process.kill((await box.json('status')).supervisorPid, 'SIGKILL');
  expect(await box.json('clean')).toMatchObject({ removed: true });
  expect(await swarmThings(['host1'])).toEqual([]);
  await expectEmptySwarm();
  await box.expectNothingLeft();
});
