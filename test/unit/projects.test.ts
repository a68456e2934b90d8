import { utimesSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { withNetworkPrograms } from '../../src/deploy/network-programs.js';
import { init } from '../../dist/index.js';
import { loadPrograms } from '../../src/programs/projects/load.js';
import { FIVE } from '../support/main-job.js';
import { local, manifest, network, program } from '../support/programs.js';
import { failureOf, sandbox } from '../support/sandbox.js';
import { standInTools } from '../support/stand-ins.js';

async function load(box, path = '.', options = {}) {
  const messages = [];
  const emit = (event) => messages.push(event.message);
  const found = await loadPrograms([box.path(path)], { leo: { network: 'testnet' }, ...options }, { emit });
  const all = await withNetworkPrograms(found, { network: 'testnet', cacheDir: box.path('cache'), emit });
  return {
    ids: all.map((each) => each.program.id.replace('.aleo', '')),
    texts: all.map((each) => each.program.text),
    messages: messages.join('\n'),
  };
}

function withEnv(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

const APP = program('app', { imports: ['dep', 'credits'] });
const DEP = program('dep');

describe('layouts', () => {
  test("Leo 4.4's workspace gives its programs, each once, and not its library", async () => {
    const box = sandbox().withSample();
    expect((await load(box)).ids.map((id) => `${id}.aleo`)).toEqual(FIVE);
    expect((await load(box, 'ticket_pricing')).ids).toEqual(['venue_registry', 'ticket_pricing']);
    expect((await load(box, 'build/ticket_issuer/ticket_issuer.aleo')).ids).toEqual([
      'venue_registry',
      'ticket_issuer',
    ]);
    expect((await failureOf(load(box, 'ticket_math'))).suggestions[0]).toContain('a library has no bytecode');
  });

  test.each([
    [
      'Leo 2 to 4.0',
      {
        'program.json': manifest('app.aleo', [local('dep.aleo', 'libs\\dep')]),
        'libs/dep/program.json': manifest('dep.aleo'),
        'build/main.aleo': APP,
        'build/imports/dep.aleo': DEP,
        'build/imports/test_app.aleo': program('test_app'),
      },
    ],
    [
      'Leo 4.1',
      {
        'program.json': manifest('app.aleo', [local('dep.aleo', 'dep')]),
        'dep/program.json': manifest('dep.aleo'),
        'build/app/app.aleo': APP,
        'build/dep/dep.aleo': DEP,
        'build/test_app/test_app.aleo': program('test_app'),
      },
    ],
    [
      'a path to a .aleo file',
      {
        'program.json': manifest('app.aleo', [local('dep.aleo', 'vendor/x.aleo')]),
        'vendor/x.aleo': DEP,
        'build/main.aleo': APP,
      },
    ],
    [
      'a git dependency',
      {
        'program.json': manifest('app.aleo', [
          { name: 'dep.aleo', location: 'git', git: { url: 'x' } },
          { name: 'lib', location: 'git' },
        ]),
        'build/app/app.aleo': APP,
        'build/dep/dep.aleo': DEP,
      },
    ],
    [
      'a network dependency in the build',
      {
        'program.json': manifest('app.aleo', [network('dep.aleo'), network('credits.aleo')]),
        'build/main.aleo': APP,
        'build/imports/dep.aleo': DEP,
      },
    ],
    [
      'object-form dependencies',
      {
        'program.json': manifest('app.aleo', { 'dep.aleo': { location: 'network' } }),
        'build/main.aleo': APP,
        'imports/dep.aleo': DEP,
      },
    ],
    [
      'a library with a program behind it',
      {
        'program.json': manifest('app.aleo', [local('lib', 'lib')]),
        'lib/program.json': manifest('lib', [local('dep.aleo', '../dep')]),
        'lib/src/lib.leo': '',
        'dep/program.json': manifest('dep.aleo'),
        'build/app/app.aleo': APP,
        'build/dep/dep.aleo': DEP,
      },
    ],
    ['bare files side by side', { 'app.aleo': APP, 'dep.aleo': DEP }],
    ['a bare file with imports/', { 'main.aleo': APP, 'imports/dep.aleo': DEP }],
    [
      'files as Windows saves them',
      {
        'program.json': Buffer.from(`\ufeff${JSON.stringify(manifest('app.aleo'))}`, 'utf16le'),
        'build/main.aleo': `\ufeff${APP.replaceAll('\n', '\r\n')}`,
        'imports/dep.aleo': Buffer.from(DEP, 'utf16le'),
      },
    ],
  ])('%s', async (_, files) => {
    expect(await load(sandbox().write(files))).toMatchObject({ ids: ['dep', 'app'], texts: [DEP, APP] });
  });

  test('dev_dependencies come only with --dev', async () => {
    const box = sandbox().write({
      'program.json': manifest('dep.aleo', null, { dev_dependencies: [local('mock.aleo', 'mock')] }),
      'build/main.aleo': DEP,
      'mock/program.json': manifest('mock.aleo', [local('dep.aleo', '..')]),
      'mock/build/main.aleo': program('mock', { imports: ['dep'] }),
    });
    expect((await load(box)).ids).toEqual(['dep']);
    expect((await load(box, '.', { dev: true })).ids).toEqual(['dep', 'mock']);
  });

  test("Leo's cache gives the pinned edition, or else the highest, with its own imports", async () => {
    const edition = (number) => program('dep', { imports: ['deeper'], version: number });
    const registry = 'home/.aleo/registry/testnet';
    const box = sandbox().write({
      'build/main.aleo': APP,
      [`${registry}/dep/2/dep.aleo`]: edition(2),
      [`${registry}/dep/10/dep.aleo`]: edition(10),
      [`${registry}/deeper/0/deeper.aleo`]: program('deeper'),
    });
    withEnv('HOME', box.path('home'));
    const pinned = (pin) => load(box.write({ 'program.json': manifest('app.aleo', [network('dep.aleo', pin)]) }));

    expect((await pinned(2)).texts).toEqual([program('deeper'), edition(2), APP]);
    expect((await pinned(null)).texts[1]).toBe(edition(10));
  });

  test('an import in a comment or a string is no import', async () => {
    const body = 'function say:\n    assert.eq "import x.aleo; // /*" "a";\n';
    const box = sandbox().write({ 'a.aleo': `// import y.aleo;\n/* import z.aleo;\n*/ ${program('a', { body })}` });
    expect((await load(box)).ids).toEqual(['a']);
  });
});

describe('builds', () => {
  const project = () =>
    sandbox().write({
      'program.json': manifest('dep.aleo'),
      'src/main.leo': '',
      'fresh.txt': program('dep', { version: 2 }),
    });
  const stale = (box) => utimesSync(box.write({ 'build/main.aleo': DEP }).path('build/main.aleo'), 1, 1) ?? box;

  test('without Leo, an old build is used with a warning, and a missing one is an error', async () => {
    expect((await failureOf(load(project()))).code).toBe('BUILD_MISSING');
    expect(await load(stale(project()))).toMatchObject({
      texts: [DEP],
      messages: expect.stringContaining('are newer than'),
    });
  });

  test("a dependency comes from its importer's build, unless it has been built since", async () => {
    const own = program('dep', { version: 2 });
    const box = sandbox().write({
      'program.json': manifest('app.aleo', [local('dep.aleo', 'dep')]),
      'build/main.aleo': APP,
      'build/imports/dep.aleo': DEP,
      'dep/program.json': manifest('dep.aleo'),
      'dep/build/main.aleo': own,
    });
    const builtAt = (imported, itself) => {
      utimesSync(box.path('build/imports/dep.aleo'), imported, imported);
      utimesSync(box.path('dep/build/main.aleo'), itself, itself);
      return load(box);
    };
    expect([(await builtAt(100, 100.5)).texts[0], (await builtAt(100, 110)).texts[0]]).toEqual([DEP, own]);
  });

  test('with Leo, both are built, and Leo is pointed at no public endpoint', async () => {
    const box = stale(project());
    withEnv(
      'PATH',
      standInTools(box, { leo: 'echo "$1 $ENDPOINT" > called; mkdir -p build/dep; cp fresh.txt build/dep/dep.aleo' }),
    );
    expect((await load(box)).texts).toEqual([box.read('fresh.txt')]);
    expect(box.read('called')).toBe('build http://127.0.0.1:1\n');
  });

  test("a failed build shows Leo's error, and none of the .env that Leo prints", async () => {
    const box = project();
    withEnv(
      'PATH',
      standInTools(box, {
        leo: 'echo "  API_TOKEN=hunter2"; echo "key APrivateKey1zkpSecret"; echo "Error: expected ;" >&2; exit 1',
      }),
    );
    const { code, message } = await failureOf(load(box));
    expect([code, message]).toEqual(['LEO_BUILD_FAILED', expect.stringContaining('Error: expected ;')]);
    expect(message).not.toMatch(/hunter2|zkpSecret/);
  });
});

test.each([
  [{ 'program.json': '{\n"program": "a.aleo",\n}' }, 'not valid JSON at line 3'],
  [{ 'program.json': manifest('app.aleo', [local('dep.aleo', 'gone')]) }, 'the dependency dep.aleo is not at'],
  [
    { 'program.json': manifest('app.aleo', [local('dep.aleo', 'd')]), 'd/program.json': manifest('other.aleo') },
    'points at other.aleo',
  ],
  [
    {
      'program.json': manifest('a.aleo', [local('b.aleo', 'b')]),
      'b/program.json': manifest('b.aleo', [local('a.aleo', '..')]),
    },
    'a.aleo → b.aleo → a.aleo',
  ],
  [{ 'program.json': manifest('app.aleo'), 'build/main.aleo': DEP }, 'it holds dep.aleo, not app.aleo'],
  [{ 'program.json': manifest('a'), 'src/main.leo': '', 'src/lib.leo': '' }, 'both src/main.leo and src/lib.leo'],
  [{ 'workspace.json': { members: ['gone'] } }, 'the member "gone" has no program.json'],
  [{ 'workspace.json': { members: ['../up'] } }, 'outside the workspace'],
  [
    {
      'workspace.json': { members: ['*'] },
      'a/program.json': manifest('x.aleo'),
      'b/program.json': manifest('x.aleo'),
    },
    'are both x.aleo',
  ],
  [{ 'one.aleo': DEP, 'two.aleo': program('dep', { version: 2 }) }, 'is dep.aleo too, and differs'],
  [{ 'a.aleo': 'program a.aleo {\n fn main() { return 1u8; } }' }, 'a.aleo:'],
  [{ 'a.aleo': '' }, 'expected "program NAME.aleo;"'],
  [
    Object.fromEntries(Array.from({ length: 1001 }, (_, index) => [`p${index}.aleo`, program(`p${index}`)])),
    'at most 1000 programs',
  ],
])('a broken project is refused: %#', async (files, message) => {
  expect((await failureOf(load(sandbox().write(files)))).message).toContain(message);
});

test('init overwrites nothing, and adds no sample to a project', async () => {
  const box = sandbox().write({ 'token/program.json': manifest('token.aleo'), 'test/devnet.test.ts': 'mine' });
  expect(await init(box.dir)).toMatchObject({
    sample: false,
    written: ['.github/workflows/devnet.yml', 'devnet.yaml'],
    kept: ['test/devnet.test.ts'],
  });
  expect(box.read('test/devnet.test.ts')).toBe('mine');
  expect(box.read('devnet.yaml')).toContain('deploy: ["token"]');
});
