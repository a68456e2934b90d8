import { describe, expect, test, vi } from 'vitest';
import { endOfRun } from '../../src/config/heights.js';
import { resolveHeights } from '../../src/config/resolve-heights.js';
import { mergeSettings } from '../../src/config/settings.js';
import { readSurroundings } from '../../src/config/surroundings.js';
import { cannotMix } from '../../src/engines/snarkos/nodes.js';
import { findDockerHost } from '../../src/runtimes/docker/find-daemon.js';
import { readDevnetFile } from '../../src/scenario/devnet-file.js';
import { toJUnit } from '../../src/scenario/junit.js';
import { validateSteps } from '../../src/scenario/validate.js';
import { advisories } from '../../src/start/advisories.js';
import { chooseNodes } from '../../src/start/nodes.js';
import { sandbox } from '../support/sandbox.js';

test('an option beats the environment, which beats .env, then devnet.yaml', async () => {
  const box = sandbox().write({ 'devnet.yaml': 'consensusHeights: [0, 1]\ndeploy: [here]', 'deep/er/file': '' });
  const read = async (options = {}) => mergeSettings(options, await readSurroundings({ cwd: box.path('deep/er') }));

  expect(await read()).toMatchObject({ consensusHeights: [0, 1], deploy: [box.path('here')] });
  box.write({ '.env': Buffer.from('\ufeffCONSENSUS_VERSION_HEIGHTS="0,2"\r\nENDPOINT=x\r\n', 'utf16le') });
  expect((await read()).consensusHeights).toBe('0,2');
  vi.stubEnv('CONSENSUS_VERSION_HEIGHTS', '0,3');
  expect((await read()).consensusHeights).toBe('0,3');
  expect((await read({ consensusHeights: '0,4' })).consensusHeights).toBe('0,4');
  vi.unstubAllEnvs();
});

test.each([
  ['localhost', '127.0.0.1'],
  ['[::1]', '::1'],
])('the host %s is %s', async (host, address) => {
  expect(mergeSettings({ host }, await readSurroundings({ cwd: sandbox().dir })).host).toBe(address);
});

test('a mistake in devnet.yaml holds up a start, but no stop', async () => {
  const box = sandbox().write({ 'devnet.yaml': 'validaters: 4\nsteps:\n  - name: a step\n    advance: [' });
  expect(await box.json('stop')).toMatchObject({ name: 'default' });
  expect((await box.error('start --detach', 2)).code).toBe('INVALID_CONFIG');
});

test.each([
  'timeout: 5\nname: other',
  '# mine\n---\n"name": other',
  '  timeout: 5\n  name: other',
  '{ name: other }',
  '--- { name: other }',
  'timeout: 5\n<<: { name: other }',
  'timeout: 5\n? name\n: other',
])('the name in %j is found', async (yaml) => {
  expect((await sandbox().write({ 'devnet.yaml': yaml }).open()).name).toBe('other');
});

describe('the shape of a network', () => {
  const shape = (settings, existing, free = 64_000) => chooseNodes({ origins: {}, ...settings }, existing, free);

  test.each([
    [{}, ['devnode', 0, 0]],
    [{ validators: 5 }, ['snarkos', 5, 0]],
    [{ clients: 1 }, ['snarkos', 4, 1]],
    [{ engine: 'snarkos' }, ['snarkos', 4, 0]],
    [{ snarkos: '/s' }, ['snarkos', 4, 2]],
    [{ snarkos: '/s', validators: 4 }, ['snarkos', 4, 0]],
    [{ snarkos: '/s', origins: { snarkos: 'ALEO_DEVNET_SNARKOS' } }, ['devnode', 0, 0]],
    [{ validators: 4, blockTime: 1, origins: { blockTime: 'devnet.yaml' } }, ['snarkos', 4, 0]],
    [{ validators: 4, genesis: 'stock', origins: { validators: 'f', genesis: 'f' } }, ['snarkos', 4, 0]],
    [{ validators: 4, genesis: 'stock', origins: { validators: 'devnet.yaml' } }, ['devnode', 0, 0]],
  ])('%j', (settings, expected) => {
    const { engine, validators, clients } = shape(settings);
    expect([engine, validators, clients]).toEqual(expected);
  });

  test.each([
    [{ validators: 101 }, 'at most 100 validators'],
    [{ validators: 17, network: 'mainnet' }, 'at most 16 validators'],
    [{ clients: 101 }, 'at most 100 clients'],
    [{ validators: 17, runtime: 'docker' }, 'at most 16 nodes'],
    [{ engine: 'devnode', validators: 4 }, 'takes no "validators"'],
    [{ network: 'canary' }, 'testnet only'],
    [{ cpus: 1 }, 'containers only'],
  ])('%j is refused', (settings, reason) => {
    expect(() => shape(settings)).toThrow(reason);
  });

  test('more nodes than memory holds are refused', () => {
    expect(() => shape({ validators: 10 }, undefined, 1000)).toThrow(
      'need about 2050 MB of memory, and 1000 MB is free',
    );
  });

  test.each([
    [{ consensusVersion: 18 }, {}, 'validators abort ordinary deployments'],
    [{}, { validators: 41 }, 'downloads proving keys'],
    [{ consensusHeights: 'v9=20' }, { engine: 'devnode' }, 'opens at block 22, where V11 is active'],
  ])('%j with %j is warned of', (request, more, warning) => {
    const { heights } = resolveHeights(request, 19);
    const manifest = {
      runtime: 'process',
      engine: 'snarkos',
      network: 'testnet',
      validators: 4,
      engineVersion: '4.9.1',
      consensusHeights: heights,
      ...more,
    };
    expect([...advisories({ manifest, goalHeight: endOfRun(heights) }, {})]).toEqual([
      expect.stringContaining(warning),
    ]);
  });
});

describe('devnet.yaml', () => {
  const read = (text) => readDevnetFile(sandbox().write({ 'devnet.yaml': text }).path('devnet.yaml'));

  test.each([
    ['name: a\nvalidatrs: 4', ':2: unknown key "validatrs"; did you mean validators?'],
    ['steps:\n  - advance: 1\n  - exeucte: {}', ':3: unknown key "exeucte"; did you mean execute?'],
    ['steps:\n  - upgrade:\n      paths: a\n      forse: true', ':4: unknown key "forse"; did you mean force?'],
    ['steps:\n  - execute:\n      program: a', ':2: function: it is missing'],
    ['steps:\n  - execute: { program: a, function: b, inputs: 5 }', ':2: inputs: expected'],
    ['steps:\n  - { advance: 1, heal: true }', ':2: steps: expected exactly one of'],
    ['steps:\n  - { advance: 1, fails: PLAN_BLOKED }', 'did you mean PLAN_BLOCKED?'],
    ['engine: snarkOS', 'did you mean snarkos?'],
    ['name: a\nname: b', ':2: Map keys must be unique'],
    [Buffer.from('# caf\xe9\ndeploy: [caf\xe9]', 'latin1'), ':2: this value is in a legacy code page'],
    ['version: 2', 'has format 2'],
    ['version: "2"', 'has format 2'],
    ['validators: "four"', 'validators: expected number'],
    ['host: example.invalid', 'expected an IP address, or localhost'],
    [`name: a\nsteps: ${'['.repeat(400_000)}`, ':2: lists and maps nest deeper than the limit of 32'],
    [`steps:\n${'- '.repeat(100_000)}a`, ':2: lists and maps nest deeper than the limit of 32'],
    ['deploy: &self [*self, *self]', 'nest deeper than the limit of 32'],
    ['accounts: { me: APrivateKey1zkpSecret }', 'APrivateKey1<redacted>'],
    [`# ${'x'.repeat(1_000_000)}`, 'the limit is 1 MB'],
  ])('mistake %#', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  test('UTF-16 with CRLF reads like a clean file', () => {
    const text = 'accounts:\n  zoe: 1\ndeploy: [é t é]\n';
    expect(read(Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le').swap16()).settings).toEqual({
      accounts: { zoe: 1 },
      deploy: ['é t é'],
    });
  });

  test('numbers and booleans in quotes are read as such, where one is wanted', () => {
    const { settings, steps } = read(`version: "1"
name: "7"
accounts: { admin: "0" }
consensusHeights: ['0', "1"]
restart: "false"
steps:
  - advance: { toHeight: "30" }
  - { fund: { to: admin, credits: "1.5" }, fails: "true" }
  - execute: { program: a, function: b, inputs: ["true"] }`);
    expect(settings).toEqual({
      version: 1,
      name: '7',
      accounts: { admin: 0 },
      consensusHeights: [0, 1],
      restart: false,
    });
    expect(steps.map(({ step }) => step)).toEqual([
      { advance: { toHeight: 30 } },
      { fund: { to: 'admin', credits: 1.5 }, fails: true },
      { execute: { program: 'a', function: 'b', inputs: ['true'] } },
    ]);
  });

  test.each(['\u00a0', '\u202f', '\u3000'])('the space %j lays a file out like a plain one', (space) => {
    const text = 'validators:_4_# four\naccounts:\n__zoe:_1_\ndeploy:\n__-_my_app\nsnarkosFeatures:_[_a,_b_]';
    expect(read(text.replaceAll('_', space)).settings).toEqual({
      validators: 4,
      accounts: { zoe: 1 },
      deploy: [`my${space}app`],
      snarkosFeatures: ['a', 'b'],
    });
  });

  test('wrong references are all found before anything runs', () => {
    const file = read(`accounts: { alice: 1 }
steps:
  - execute: { program: a, function: b, inputs: [$accounts.alise, $outputs.later.0, $what] }
  - { id: later, execute: { program: a, function: b } }
  - deploy: nowhere
  - node: { kill: validator-1 }
  - heal: true`);
    expect(() => validateSteps(file, { runtime: 'process', nodes: [{ name: 'devnode' }] })).toThrow(
      /:3: no earlier step with outputs[^]*:3: "\$what"[^]*:3: .*did you mean alice[^]*:5: nowhere does not exist[^]*:6: .*no node[^]*:7: partitions need/,
    );
  });

  test('steps that a swarm cannot take are refused before any runs', () => {
    const file = read('steps:\n  - advance: 1\n  - checkpoint: a\n  - node: { pause: devnode }');
    const on = (runtime) => () => validateSteps(file, { runtime, nodes: [{ name: 'devnode' }] });
    expect(on('swarm')).toThrow(/:3: .*neither freeze[^]*:4: .*neither freeze/);
    expect(on('docker')).not.toThrow();
  });
});

test('a JUnit report keeps any text as text', () => {
  const xml = toJUnit('a&b.yaml', [
    {
      name: '<"x">\x1b',
      line: 1,
      status: 'failed',
      seconds: 1,
      error: { code: 'USAGE', message: 'a\n</b>', suggestions: [] },
    },
  ]);
  expect(xml).toContain('classname="a&#38;b.yaml" name="&#60;&#34;x&#34;&#62;"');
  expect(xml).toContain('message="a&#10;&#60;/b&#62;"');
});

test("the Docker daemon is found as Docker's client finds it", () => {
  // The folder is the SHA-256 of "work".
  const meta = '.docker/contexts/meta/00e13ed7af55b27622f1d6eab5bec0147e68efe28dc2b12461117afa1a5ed40e/meta.json';
  const box = sandbox().write({ [meta]: { Endpoints: { docker: { Host: 'unix:///work.sock' } } } });
  const find = (env, existing) => findDockerHost({ HOME: box.dir, ...env }, (path) => path === existing);

  expect(find({ XDG_RUNTIME_DIR: '/run/user/7' }, '/run/user/7/docker.sock')).toBe('unix:///run/user/7/docker.sock');
  expect(find({}, box.path('.docker/run/docker.sock'))).toBe(`unix://${box.path('.docker/run/docker.sock')}`);
  box.write({ '.docker/config.json': { currentContext: 'work' } });
  expect(find({})).toBe('unix:///work.sock');
  expect(find({ DOCKER_HOST: 'unix:///mine.sock' })).toBe('unix:///mine.sock');
  expect(() => find({ DOCKER_CONTEXT: 'gone' })).toThrow('"gone" does not exist');
});

test.each([
  ['4.9.1', '4.12.0', true],
  ['5.0.0', '4.9.1', true],
  ['4.9.1', '4.11.0', false],
  ['4.10.0', '4.12.0', false],
  ['4.9.1', '4.9.1', false],
  ['4.9.1', 'unknown', false],
])('validators of %s and %s must restart together: %s', (version, other, together) => {
  expect(cannotMix(version, other)).toBe(together);
});
