import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect, createServer as createRelay } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { dockerError } from '../../src/runtimes/docker/daemon.js';
import { docker, dockerThings } from '../support/docker.js';
import { dropOwner, RENAMED_MACHINE } from '../support/hostname.js';
import { ownPorts, sandbox, sharedSandbox } from '../support/sandbox.js';

const FLAGS = '--runtime docker --no-warm-builder';
const RUN_RECORD = '.devnet/default/run.json';
const first = sharedSandbox();
let bystander;

beforeAll(async () => {
  await first.json(`run ${FLAGS} -- true`);
  const [{ Id }] = await docker.listImages({ filters: { label: ['aleo-devnet.engine=aleo-devnode'] } });
  bystander = await docker.createContainer({
    name: 'aleo-devnet-lookalike',
    Image: Id,
    Entrypoint: ['aleo-devnode'],
    HostConfig: { NetworkMode: 'none' },
  });
});
afterAll(() => bystander.remove({ force: true }));

async function expectOnlyTheBystander(box) {
  expect(await dockerThings(box)).toEqual([]);
  expect((await bystander.inspect()).State.Status).toBe('created');
  await box.expectNothingLeft();
}

/** Serves the bystander's file system as an image, the way a registry does. */
async function registry() {
  const digest = (bytes) => `sha256:${createHash('sha256').update(bytes).digest('hex')}`;
  const tar = await buffer(await bystander.export());
  const layer = gzipSync(tar, { level: 1 });
  const config = JSON.stringify({
    architecture: 'amd64',
    os: 'linux',
    config: {},
    rootfs: { type: 'layers', diff_ids: [digest(tar)] },
  });
  const entry = (type, bytes) => ({
    mediaType: `application/vnd.docker.${type}`,
    size: bytes.length,
    digest: digest(bytes),
  });
  const mediaType = 'application/vnd.docker.distribution.manifest.v2+json';
  const manifest = JSON.stringify({
    schemaVersion: 2,
    mediaType,
    config: entry('container.image.v1+json', config),
    layers: [entry('image.rootfs.diff.tar.gzip', layer)],
  });
  const server = createServer((request, response) => {
    const body = request.url.includes('/manifests/')
      ? manifest
      : ([layer, config].find((blob) => request.url.endsWith(digest(blob))) ?? '{}');
    response
      .writeHead(200, {
        'content-type': mediaType,
        'content-length': body.length,
        'docker-content-digest': digest(body),
      })
      .end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

/** The way to the daemon, which cuts off one request for each pattern that is put into `failing`. */
async function unreliableDaemon(box) {
  const failing = new Set();
  const server = createRelay((caller) => {
    const daemon = connect(process.env.TEST_DOCKER_HOST.replace('unix://', ''));
    daemon.on('error', () => caller.destroy()).pipe(caller);
    caller.on('error', () => undefined).on('close', () => daemon.destroy());
    caller.on('data', (chunk) => {
      const pattern = [...failing].find((each) => each.test(chunk.toString()));
      if (failing.delete(pattern)) caller.destroy();
      else daemon.write(chunk);
    });
  }).listen(join(box.root, 'docker.sock'));
  await once(server, 'listening');
  server.unref();
  box.env.DOCKER_HOST = `unix://${server.address()}`;
  return failing;
}

test('run leaves no container and no network', () => expectOnlyTheBystander(first));

test('the devnode starts warm in a container, with its limits, and outlives requests that fail', async () => {
  const box = sandbox();
  const failing = await unreliableDaemon(box);
  const { nodes, from } = await box.json(`start --detach ${FLAGS} --cpus 1.5 --memory 900`);
  const { HostConfig, Config } = await docker.getContainer(nodes[0].containerId).inspect();
  expect([from, HostConfig.NanoCpus, HostConfig.Memory, Config.User]).toEqual([
    'cache',
    1.5e9,
    900 * 2 ** 20,
    `${process.getuid()}:${process.getgid()}`,
  ]);

  failing.add(/^POST \S*\/kill/).add(/^DELETE \S*\/containers/);
  await box.json('node restart devnode');
  expect(failing.size).toBe(0);
  expect(box.read('.devnet/default/logs/devnode.log')).toContain('failed, and is tried again');
  expect(await box.json('advance 2')).toMatchObject({ height: 24 });
});

test.each([
  ['stop', 'this'],
  ['clean', 'an earlier'],
])('after a crash and a change of hostname, %s removes what %s release made', async (command, release) => {
  const box = sandbox();
  const { supervisorPid } = await box.json(`start --detach ${FLAGS}`);
  process.kill(supervisorPid, 'SIGKILL');
  expect(await dockerThings(box)).toHaveLength(2);
  expect(JSON.parse(box.read(RUN_RECORD)).owner).toBe((await dockerThings(box))[0].Labels['aleo-devnet.owner']);
  if (release !== 'this') dropOwner(box, RUN_RECORD);
  await box.json(command, 0, RENAMED_MACHINE);
  await expectOnlyTheBystander(box);
});

test('--image is pulled, asked what it is, and run; a pull that fails says so', async () => {
  const box = sandbox();
  const image = `${await registry()}/mine/devnode:1`;
  const { stderr, exitCode } = await box.json(`run ${FLAGS} --image ${image} -- true`);
  expect([exitCode, stderr]).toEqual([0, expect.stringContaining(`Pulling ${image}`)]);
  expect((await box.error(`start ${FLAGS} --validators 4 --image ${image}`)).code).toBe('ENGINE_UNUSABLE');
  expect((await box.error(`start ${FLAGS} --image 127.0.0.1:${ownPorts().first}/gone:1`)).code).toBe(
    'DOCKER_PULL_FAILED',
  );
  await expectOnlyTheBystander(box);
});

test('no daemon and no permission each get their own message', async () => {
  const box = sandbox();
  expect((await box.error(`start ${FLAGS}`, 1, { env: { DOCKER_HOST: `unix://${box.tmp}/none.sock` } })).code).toBe(
    'DOCKER_UNAVAILABLE',
  );

  // Root may open any socket, so the refusal is met by a process of another user.
  const closed = join(box.root, 'closed');
  mkdirSync(closed);
  chmodSync(closed, 0);
  const script =
    'if (process.getuid() === 0) process.setuid(65534); require("net").connect(process.argv[1]).on("error", (error) => console.log(error.code))';
  const { stdout: code } = await execa(process.execPath, ['-e', script, join(closed, 'docker.sock')]);
  chmodSync(closed, 0o700);
  expect(dockerError(Object.assign(new Error(), { code }), 'unix://x')).toMatchObject({
    code: 'DOCKER_PERMISSION',
    suggestions: [expect.stringContaining('docker group')],
  });
});
