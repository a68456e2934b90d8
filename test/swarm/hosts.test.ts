import { cpSync } from 'node:fs';
import { createServer } from 'node:tls';
import { connect } from 'node:net';
import { once } from 'node:events';
import { pipeline } from 'node:stream';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { dropOwner, RENAMED_MACHINE } from '../support/hostname.js';
import { SLEEPER, untilAdopted } from '../support/adoption.js';
import { eventually, sandbox } from '../support/sandbox.js';
import { daemonOf, expectEmptySwarm, IMAGE, socketOf } from '../support/swarm.js';
import { swarmThings, switchOff, tagImage, updateHost } from '../support/swarm.js';

// These are about the swarm and not the chain, so they run the devnode, which is ready in seconds.
const FLAGS = `--runtime swarm --image ${IMAGE} --no-warm-builder`;
const ON_HOST2 = `${FLAGS} --host-label rack=b`;
await updateHost('host2', { Labels: { rack: 'b' } });

const told = ({ code, message, suggestions }) => [code, message, ...suggestions].join('\n');

test('a start that cannot work names the host and the next step, and leaves nothing', async () => {
  const box = sandbox();
  const refusal = async (flags, exitCode, env = {}) =>
    told(await box.error(`start --detach ${flags}`, exitCode, { env }));

  expect(await refusal('--runtime swarm', 2)).toMatch(/INVALID_SETTINGS[^]*add --image/);
  expect(await refusal(FLAGS, 1, { DOCKER_HOST: `unix://${socketOf('host2')}` })).toMatch(
    /host2 .* is a worker[^]*at a manager, on 10.77.0.1/,
  );
  expect(await refusal(`${FLAGS} --host-label rack=c`, 2)).toMatch(
    /\(host1, host2\) has the label rack=c[^]*--label-add/,
  );
  expect(await refusal(`--runtime swarm --image ${await tagImage('half', ['host1'])}`, 1)).toMatch(
    /DOCKER_PULL_FAILED\nhost2 lacks the image engines:half[^]*docker pull/,
  );
  expect(await refusal(`${ON_HOST2} --memory 9000000`, 2)).toMatch(/host2 has \d+ MB of memory free[^]*fewer nodes/);
  // Every host of a swarm listens there.
  expect(await refusal(`${ON_HOST2} --node-port 7946`, 1)).toMatch(/Port 7946 is taken on host2[^]*--node-port/);
  await expectEmptySwarm();
});

test('through a context with TLS, a run that is killed leaves nothing', async () => {
  const box = sandbox();
  const names = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const files = ['-nodes', '-keyout', 'key.pem', '-out', 'cert.pem'];
  await execa('openssl', ['req', '-x509', '-newkey', 'rsa:2048', ...files, ...names], { cwd: box.dir });
  const [key, cert] = [box.read('key.pem'), box.read('cert.pem')];
  const server = createServer({ key, cert, ca: cert, requestCert: true }, (client) =>
    pipeline(client, connect(socketOf('host1')), client, () => undefined),
  ).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const env = { DOCKER_CONFIG: box.path('docker'), DOCKER_HOST: '', DOCKER_CONTEXT: 'far' };
  const endpoint = `host=tcp://127.0.0.1:${server.address().port},ca=cert.pem,cert=cert.pem,key=key.pem`;
  await execa('docker', ['context', 'create', 'far', '--docker', endpoint], {
    cwd: box.dir,
    env: { ...env, DOCKER_CONTEXT: 'default', DOCKER_HOST: `unix://${socketOf('host1')}` },
  });

  const run = box.spawn([...`run ${ON_HOST2} -- sh -c`.split(' '), SLEEPER], { env });
  await untilAdopted(run);
  expect((await daemonOf('host2').listVolumes()).Volumes).toHaveLength(1);
  run.kill('SIGKILL');
  await box.expectNothingLeft();
  await expectEmptySwarm();
});

test('through ssh, a network is cleaned after its supervisor is killed and the hostname has changed', async () => {
  // It stands in for the way to another machine, and runs the command that it is given.
  const ssh = `#!/bin/sh
    echo "$@" >"$TEST_SANDBOX/ssh-arguments"
    while [ "$1" != -- ]; do shift; done
    [ "$2" = manager.test ] || { echo "ssh: Could not resolve hostname $2" >&2; exit 255; }
    shift 2
    DOCKER_HOST=unix://${socketOf('host1')} exec "$@"`;
  const box = sandbox().write({ 'bin/ssh': ssh }, 0o755);
  box.env.PATH = `${box.path('bin')}:${process.env.PATH}`;
  const lost = await box.error(`start --detach ${FLAGS}`, 1, { env: { DOCKER_HOST: 'ssh://nowhere.test' } });
  expect(lost.message).toContain('Could not resolve hostname nowhere.test');

  const env = { DOCKER_HOST: 'ssh://me@manager.test:2222' };
  const { supervisorPid, nodes } = await box.json(`start --detach ${ON_HOST2}`, 0, { env });
  expect(nodes).toMatchObject([{ host: 'host2', height: 22 }]);
  expect(box.read('../ssh-arguments')).toContain('-l me -p 2222 -- manager.test docker system dial-stdio');
  process.kill(supervisorPid, 'SIGKILL');
  await box.json('clean', 0, RENAMED_MACHINE);
  await expectEmptySwarm();
});

test("an earlier release's network is found under a new hostname, and is gone when clean returns", async () => {
  const box = sandbox();
  expect((await box.json(`start --detach ${FLAGS}`)).nodes).toMatchObject([{ host: 'host1' }]);
  await box.json('stop');
  cpSync(box.path('.devnet/default'), box.path('.devnet/copy'), { recursive: true });
  await box.json('clean --name copy');
  expect((await swarmThings(['host1'])).map(({ kind }) => kind)).toEqual(['service', 'volume', 'container']);

  dropOwner(box, '.devnet/default/chain/swarm.json');
  await box.json('clean', 0, RENAMED_MACHINE);
  expect(await swarmThings(['host1'])).toEqual([]);
});

test('a node runs on while its manager restarts, and waits for a host that is drained', async () => {
  const box = sandbox();
  const { nodes } = await box.json(`start --detach ${ON_HOST2}`);
  const net = await box.open();
  const switchOn = await switchOff('host1');
  await net.advance(1);
  await switchOn();
  await updateHost('host2', { Availability: 'drain' });
  await eventually(async () =>
    expect((await net.status()).nodes).toMatchObject([{ state: 'restarting', hostDown: true, restarts: 0 }]),
  );
  expect((await net.status()).nodes[0].lastFailure).toBe('exit code 0 on host2');
  expect(told(await box.error('node start devnode'))).toMatch(/host2, which holds .* "drain"\nbring host2 back/);

  await updateHost('host2', { Availability: 'active' });
  await eventually(async () => expect((await net.status()).nodes[0].height).toBe(nodes[0].height + 1));
  await box.json('stop');
  await box.json('clean');
});

test('what is on a host that has died is named', async () => {
  const box = sandbox();
  await box.json(`start --detach ${ON_HOST2}`);
  await box.json('stop');
  const [{ Name: volume }] = (await daemonOf('host2').listVolumes()).Volumes;
  // A host that dies while it deletes a container forgets to go on.
  await eventually(async () => expect(await daemonOf('host2').listContainers({ all: true })).toHaveLength(1));
  const switchOn = await switchOff('host2');

  expect(told(await box.error('start --detach'))).toMatch(/host2.* is down[^]*docker node ls/);
  expect((await box.json('clean')).stderr).toMatch(new RegExp(`host2 is absent[^]*docker volume rm --force ${volume}`));
  await expectEmptySwarm(['host1']);
  await switchOn();
  await expectEmptySwarm();
});
