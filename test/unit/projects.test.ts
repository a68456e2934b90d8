import { createHash } from 'node:crypto';
import { existsSync, readdirSync, utimesSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { leoSourceAt, withNetworkPrograms } from '../../src/deploy/network-programs.js';
import { loadPrograms } from '../../src/projects/load.js';
import { FIVE } from '../support/main-job.js';
import { local, manifest, network, program } from '../support/programs.js';
import { failureOf, sandbox } from '../support/sandbox.js';
import { publicApi } from '../support/public-api.js';
import { standInLeo, standInTools } from '../support/stand-ins.js';

async function load(box, path = '.', { from, ...options } = {}) {
  const messages = [];
  const emit = (event) => messages.push(event.message);
  const leo = from ? leoSourceAt(from, 'testnet') : { network: 'testnet' };
  const found = await loadPrograms(
    [path].flat().map((each) => box.path(each)),
    { leo, ...options },
    { emit },
  );
  const all = await withNetworkPrograms(found, { network: 'testnet', cacheDir: box.path('cache'), from, emit });
  return {
    ids: all.map((each) => each.id.replace('.aleo', '')),
    texts: all.map((each) => each.text),
    messages: messages.join('\n'),
  };
}

function withEnv(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

const APP = program('app', { imports: ['dep', 'credits'] });
const DEP = program('dep');

function lockOn(text, edition, network = 'testnet') {
  const checksum = createHash('sha3-256').update(text).digest('hex');
  return { version: 3, git: [], network: [{ name: /program (\S+);/.exec(text)[1], network, edition, checksum }] };
}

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

describe('network dependencies', () => {
  const editions = [1, 2, 3].map((version) => program('dep', { version }));
  const project = (files, edition) =>
    sandbox().write({
      'program.json': manifest('app.aleo', [network('dep.aleo', edition)]),
      'build/main.aleo': APP,
      ...files,
    });

  test.each(['', '/', '/v1', '/testnet', '/v1/testnet/'])('--from may end in "%s"', async (ending) => {
    const { url } = await publicApi({ 'dep.aleo': editions });
    expect((await load(project(), '.', { from: url + ending })).texts[0]).toBe(editions[2]);
  });

  test('one with mappings is said to come without their contents, and how it may be set up', async () => {
    const mapping = 'mapping roles:\n    key as address.public;\n    value as u8.public;\n\n';
    const setUp = 'function initialize:\n\nfunction init_admin_op:\n\n';
    const said = async (files) => (await load(project(files))).messages;
    const withDep = (body) => said({ 'build/imports/dep.aleo': program('dep', { body }) });
    expect(await withDep(mapping + setUp)).toMatch(/set them up with calls, such as dep\.aleo\/initialize$/);
    expect(await withDep(mapping)).toMatch(/set them up with calls$/);
    const ownMapping = program('app', { imports: ['dep'], body: mapping + setUp });
    expect(await said({ 'build/main.aleo': ownMapping, 'build/imports/dep.aleo': DEP })).not.toContain('mappings');
  });

  test('--from waits out a 429, unless it is told to wait for long', async () => {
    const api = await publicApi({ 'dep.aleo': editions }, { refusals: [undefined, 1] });
    expect((await load(project(), '.', { from: `${api.url}/v1` })).texts[0]).toBe(editions[2]);
    api.refusals.push(3600);
    expect((await failureOf(load(project(), '.', { from: `${api.url}/v1` }))).message).toContain('429');
  });

  test("leo.lock's edition is fetched, unless the manifest names another or the pin is for another network", async () => {
    const { url: from } = await publicApi({ 'dep.aleo': editions });
    const fetched = async (lock, edition) =>
      (await load(project({ 'leo.lock': lock }, edition), '.', { from })).texts[0];
    expect(await fetched(lockOn(editions[1], 1))).toBe(editions[1]);
    expect(await fetched(lockOn(editions[1], 1), 0)).toBe(editions[0]);
    expect(await fetched(lockOn(editions[1], 1, 'mainnet'))).toBe(editions[2]);
    expect(await fetched('[[package]]\nname = "dep"\n')).toBe(editions[2]);
    expect((await failureOf(fetched(lockOn(editions[0], 1)))).message).toMatch(
      /is not the dep\.aleo that .*leo\.lock pins/,
    );
  });

  test("on disk, leo.lock's checksum picks the copy", async () => {
    const box = project({
      'leo.lock': lockOn(editions[1], 1),
      'home/.aleo/registry/testnet/dep/1/dep.aleo': editions[0],
      'build/imports/dep.aleo': editions[1],
    });
    withEnv('HOME', box.path('home'));
    expect((await load(box)).texts[0]).toBe(editions[1]);
    expect((await failureOf(load(box.write({ 'build/imports/dep.aleo': editions[2] })))).code).toBe('MISSING_IMPORT');
  });
});

describe('builds', () => {
  const project = () =>
    sandbox().write({
      'program.json': manifest('dep.aleo'),
      'src/main.leo': program('dep', { version: 2 }),
    });
  const stale = (box) => utimesSync(box.write({ 'build/main.aleo': DEP }).path('build/main.aleo'), 1, 1) ?? box;

  test('without Leo, an old build is used with a warning, and a missing one is an error', async () => {
    expect((await failureOf(load(project()))).code).toBe('BUILD_MISSING');
    expect(await load(stale(project()))).toMatchObject({
      texts: [DEP],
      messages: expect.stringContaining('are newer than'),
    });
  });

  const OWN = program('dep', { version: 2 });
  const withTwoCopies = () =>
    sandbox().write({
      'program.json': manifest('app.aleo', [local('dep.aleo', 'dep')]),
      'build/main.aleo': APP,
      'build/imports/dep.aleo': DEP,
      'dep/program.json': manifest('dep.aleo'),
      'dep/build/main.aleo': OWN,
    });

  test.each([100, 110, 120])(
    "a dependency's own build is used, though the copy's time is %i and its own 110",
    async (time) => {
      const box = withTwoCopies();
      utimesSync(box.path('build/imports/dep.aleo'), time, time);
      utimesSync(box.path('dep/build/main.aleo'), 110, 110);
      expect(await load(box)).toMatchObject({
        texts: [OWN, APP],
        messages: expect.stringMatching(/^\S.*imports\/dep\.aleo differs from .*dep\/build\/main\.aleo, which is used/),
      });
      expect((await load(box.write({ 'build/imports/dep.aleo': `// the same\n${OWN}` }))).messages).toBe('');
    },
  );

  test("an importer's copy with its functions in another order is no other program", async () => {
    const [first, second] = ['function first:\n', 'function second:\n'];
    const own = program('dep', { body: first + second });
    const box = withTwoCopies().write({
      'dep/build/main.aleo': own,
      'build/imports/dep.aleo': program('dep', { body: second + first }),
    });
    expect(await load(box)).toMatchObject({ texts: [own, APP], messages: '' });
  });

  test('where copies differ and Leo is there, the sources decide, and the importer is built again', async () => {
    const fresh = program('dep', { version: 3 });
    const box = withTwoCopies().write({ 'src/main.leo': APP, 'dep/src/main.leo': fresh });
    for (const file of readdirSync(box.dir, { recursive: true })) utimesSync(box.path(file), 100, 100);
    withEnv('PATH', standInLeo(box));
    expect(await load(box)).toMatchObject({ texts: [fresh, APP], messages: expect.not.stringContaining('differs') });
    expect((await load(box)).messages).toBe('');
  });

  test.each([0, 1])(
    "Leo's notes stay out of the user's registry and lock file, when it exits with %i",
    async (code) => {
      const lock = JSON.stringify(lockOn(program('other'), 4));
      const box = project().write({
        'leo.lock': lock,
        'build/other/other.aleo': program('other'),
        'home/.aleo/registry/testnet/public/1/public.aleo': program('public'),
      });
      const leo = `[ $1 = build ] || exit; (cd "$3/registry/testnet" && ls */*/*) > "$NOTES"; mkdir "$3/registry/testnet/planted"; echo {} > leo.lock
      mkdir build; cp src/main.leo build/main.aleo; exit ${code}`;
      withEnv('NOTES', box.path('seen'));
      withEnv('HOME', box.path('home'));
      withEnv('TMPDIR', box.tmp);
      withEnv('PATH', standInTools(box, { leo }));
      expect(
        await load(box).then(
          () => 0,
          () => 1,
        ),
      ).toBe(code);
      expect(box.read('seen')).toBe('other/4/other.aleo\npublic/1/public.aleo\n');
      expect([
        box.read('leo.lock'),
        readdirSync(box.path('home/.aleo/registry/testnet')),
        readdirSync(box.tmp),
      ]).toEqual([lock, ['public'], []]);
    },
  );

  test('Leo gets --from in the form that it takes, is run again after a 429, and leaves no new lock file', async () => {
    const { url } = await publicApi({}, { network: 'mainnet' });
    const box = project();
    const leo = `if [ ! -f "$NOTES" ]; then touch "$NOTES"; echo 'failed with status \`429 Too Many Requests\`'; exit 1; fi
      echo "$ENDPOINT $NETWORK" > "$NOTES"; echo {} > leo.lock; mkdir build; cp src/main.leo build/main.aleo`;
    withEnv('NOTES', box.path('called'));
    withEnv('PATH', standInTools(box, { leo }));
    await load(box, '.', { from: `${url}/mainnet/` });
    expect([box.read('called'), existsSync(box.path('leo.lock'))]).toEqual([`${url}/v1 mainnet\n`, false]);
  });

  test('with Leo, both are built, and Leo is pointed at no public endpoint', async () => {
    const box = stale(project());
    withEnv(
      'PATH',
      standInTools(box, {
        leo: 'echo "$1 $ENDPOINT" > "$NOTES"; mkdir -p build/dep; cp src/main.leo build/dep/dep.aleo',
      }),
    );
    withEnv('NOTES', box.path('called'));
    expect((await load(box)).texts).toEqual([box.read('src/main.leo')]);
    expect(box.read('called')).toBe('build http://127.0.0.1:1\n');
  });

  /** Like Leo, it asks its endpoint for each network dependency, and keeps a copy in its build. */
  const fetchingLeo = (box) => {
    box.write({
      'leo.mjs': `import fs from 'node:fs';
      const ask = async (path) => {
        const answer = await fetch(process.env.ENDPOINT + '/testnet/program/' + path).catch(() => undefined);
        if (answer?.ok) return answer.json();
        console.log('Failed to retrieve from /testnet/program/' + path);
        process.exit(1);
      };
      fs.mkdirSync('build/imports', { recursive: true });
      for (const { name } of JSON.parse(fs.readFileSync('program.json')).dependencies ?? [])
        fs.writeFileSync('build/imports/' + name, await ask(name + '/' + (await ask(name + '/latest_edition'))));
      fs.copyFileSync('src/main.leo', 'build/main.aleo');`,
    });
    withEnv('LEO_SCRIPT', box.path('leo.mjs'));
    withEnv('PATH', standInTools(box, { leo: `exec "${process.execPath}" "$LEO_SCRIPT"` }));
    return box;
  };
  const unbuilt = (folder, name, imports = []) => ({
    [`${folder}/program.json`]: manifest(
      `${name}.aleo`,
      imports.map((id) => network(`${id}.aleo`)),
    ),
    [`${folder}/src/main.leo`]: program(name, { imports }),
  });

  test("a network dependency that is among the user's programs is built first, and Leo gets it from there", async () => {
    const { url } = await publicApi({ 'far.aleo': [program('far')], 'dep.aleo': [program('dep', { version: 9 })] });
    const box = fetchingLeo(sandbox()).write({
      ...unbuilt('contracts/a/app', 'app', ['dep', 'vendored', 'far']),
      ...unbuilt('contracts/z', 'dep'),
      ...unbuilt('contracts/node_modules/stranger', 'stranger'),
      'vendor/any name.aleo': `// "A\tcomment"\r\n${program('vendored')}`,
    });
    expect((await failureOf(load(box, 'contracts'))).suggestions).toEqual([
      expect.stringContaining('the file of vendored.aleo'),
    ]);
    const { ids, messages } = await load(box, ['contracts', 'vendor'], { from: url });
    expect([ids, messages]).toEqual([['dep', 'vendored', 'far', 'app'], expect.not.stringContaining('differs')]);
    expect(['dep', 'vendored'].map((id) => box.read(`contracts/a/app/build/imports/${id}.aleo`))).toEqual([
      DEP,
      program('vendored'),
    ]);
  });

  test.each([
    ['3.3.1', [expect.anything(), expect.stringContaining('Leo 3.3.1, which its program.json names; yours is 4.4.x')]],
    ['4.4.2', ['correct the program']],
  ])('a failed build of a project for Leo %s says whether that is another Leo', async (leo, suggestions) => {
    const box = project().write({ 'program.json': manifest('dep.aleo', null, { leo }) });
    withEnv('PATH', standInTools(box, { leo: '[ "$1" = --version ] && echo leo 4.4.6' }));
    expect((await failureOf(load(box))).suggestions).toEqual(suggestions);
  });

  test("a failed build shows Leo's error, and none of the .env that Leo prints", async () => {
    const box = project();
    withEnv(
      'PATH',
      standInTools(box, {
        leo: 'echo "Error: expected ;"; echo "  API_TOKEN=hunter2"; echo "  - PIN=hunter2"; echo "key APrivateKey1zkpSecret"; exit 1',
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
