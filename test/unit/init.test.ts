import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { init } from '../../dist/index.js';
import { manifest, network, program } from '../support/programs.js';
import { failureOf, ROOT, sandbox } from '../support/sandbox.js';

const WORKFLOW = '.github/workflows/devnet.yml';
/** With this, `init` need not pack a copy of the package. */
const INSTALLED = { 'package.json': { devDependencies: { 'aleo-devnet': '1', vitest: '4' } } };

const project = (files) => sandbox().write({ ...INSTALLED, ...files });
const deployedBy = (box) => parse(box.read('devnet.yaml')).deploy;

function leoPackage(folder, name, dependencies = null, more = {}) {
  return { [`${folder}/program.json`]: manifest(`${name}.aleo`, dependencies, more), [`${folder}/src/main.leo`]: '' };
}

function workflowOf(box) {
  const { env, jobs } = parse(box.read(WORKFLOW));
  const scripts = Object.fromEntries(jobs.devnet.steps.filter(({ run }) => run).map(({ name, run }) => [name, run]));
  return { leo: env?.LEO_RELEASE, scripts };
}

describe('sources without a manifest', () => {
  test.each([
    ['programs/token/main.leo', 'programs/token/program.json'],
    ['token/src/main.leo', 'token/program.json'],
  ])('%s gets no sample, and init says what is missing', async (source, missing) => {
    const box = sandbox().write({ [source]: '' });
    const { code, message, suggestions } = await failureOf(init(box.dir));
    expect([code, message, suggestions[0]]).toEqual([
      'INVALID_PROJECT',
      expect.stringContaining(source),
      expect.stringContaining(missing),
    ]);
    expect(readdirSync(box.dir)).toHaveLength(1);
  });

  test('inside a project, init names that project', async () => {
    const box = sandbox().write(leoPackage('token', 'token'));
    expect((await failureOf(init(box.path('token/src')))).suggestions[0]).toMatch(/aleo-devnet init .*token'`/);
  });

  test.each([
    ['bytecode in a folder', { 'chain/one.aleo': program('one'), 'chain/imports/two.aleo': program('two') }, 'chain'],
    ['a project far down', leoPackage('a/b/c/d/e/f/g', 'token'), 'a/b/c/d/e/f/g'],
  ])('%s is deployed, and gets no sample', async (_name, files, folder) => {
    const box = project(files);
    expect([(await init(box.dir)).sample, deployedBy(box)]).toEqual([false, [folder]]);
  });

  test("the sources of installed packages, and Leo's home, are not the folder's own", async () => {
    const box = project({ 'node_modules/sdk/main.leo': '', '.aleo/registry/token.aleo': '' });
    expect((await init(box.dir)).sample).toBe(true);
  });
});

test("init finds a repository's projects however deep they lie", async () => {
  const box = project({
    'contracts/my token/program.json': manifest('token.aleo'),
    'contracts/my token/mock/program.json': manifest('mock.aleo'),
    'contracts/dex/pool/program.json': manifest('pool.aleo'),
    'web/node_modules/other/program.json': manifest('other.aleo'),
  });
  expect([(await init(box.dir)).sample, deployedBy(box)]).toEqual([
    false,
    ['contracts/dex/pool', 'contracts/my token'],
  ]);
});

test.each([
  ['a project', leoPackage('token', 'token', [network('other.aleo')])],
  ['the sample', {}],
])('beside %s, init keeps a devnet.yml, and the workflow runs it', async (_name, files) => {
  const box = project({ ...files, 'devnet.yml': 'from: http://127.0.0.1:1' });
  expect((await init(box.dir)).kept).toContain('devnet.yml');
  expect(existsSync(box.path('devnet.yaml'))).toBe(false);
  expect(workflowOf(box).scripts['Run the steps of devnet.yml']).toContain('run --install --apply devnet.yml ');
});

test("the sample's page comes with its packages, and a second init changes nothing", async () => {
  const box = sandbox();
  expect((await init(box.dir)).written).toEqual(expect.arrayContaining(['web/index.html', 'web/.gitignore']));
  const { vite, '@playwright/test': playwright } = JSON.parse(readFileSync(join(ROOT, 'package.json'))).devDependencies;
  expect(JSON.parse(box.read('package.json')).devDependencies).toMatchObject({ vite, '@playwright/test': playwright });
  expect((await init(box.dir)).written).toEqual([]);

  expect((await init(project({}).dir)).lacking).toEqual([`@playwright/test@${playwright}`, `vite@${vite}`]);
});

test('init overwrites nothing, and adds no sample to a project', async () => {
  const box = sandbox().write({ 'token/program.json': manifest('token.aleo'), 'test/devnet.test.ts': 'mine' });
  const { sample, written, kept } = await init(box.dir);
  expect([sample, kept, box.read('test/devnet.test.ts')]).toEqual([false, ['test/devnet.test.ts'], 'mine']);
  expect(written.sort()).toEqual([
    WORKFLOW,
    '.gitignore',
    'devnet.yaml',
    'package.json',
    'test/tsconfig.json',
    'vendor/aleo-devnet.tar.gz',
    'vitest.devnet.config.mts',
  ]);
});

test.each([
  ['build/\n', true],
  ['build/\n/node_modules\n', false],
])('a kept .gitignore gets a note if it lacks node_modules: %j', async (ignored, isNoted) => {
  const box = project({ 'token/program.json': manifest('token.aleo'), '.gitignore': ignored });
  const { notes } = await init(box.dir);
  expect([notes.includes('Add node_modules/ to your .gitignore'), box.read('.gitignore')]).toEqual([isNoted, ignored]);
});

test("beside a team's own tests, each runner collects only its own", { timeout: 120_000 }, async () => {
  const box = sandbox().write({
    'app/program.json': manifest('owned_app.aleo'),
    'app/build/main.aleo': program('owned_app'),
    'backend/tests/api.test.js': "describe('api', () => it('adds', () => expect(1 + 1).toBe(2)));",
    'test/web.test.ts': '',
    'vitest.config.mjs': 'export default { test: { globals: true }, css: { postcss: {} } };',
    'postcss.config.js': "throw new Error('only for the front end');",
  });
  const collectedBy = async (options) => {
    const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs');
    // Vite takes the `#` of the sandbox's name for part of a URL.
    const cwd = box.path('../app');
    cpSync(box.dir, cwd, { recursive: true });
    const { stdout } = await execa(process.execPath, [vitest, 'list', '--filesOnly', '--json', ...options], { cwd });
    return JSON.parse(stdout)
      .map(({ file }) => relative(cwd, file))
      .sort();
  };
  const { testCommand } = await init(box.dir);

  expect(workflowOf(box).scripts['Run the tests']).toBe(testCommand);
  expect(await collectedBy(testCommand.split(' ').slice(3))).toEqual(['devnet-tests/programs.devnet.ts']);
  expect(await collectedBy([])).toEqual(['backend/tests/api.test.js', 'test/web.test.ts']);
  // Either would change how the team's own files are read.
  expect([JSON.parse(box.read('package.json')).type, existsSync(box.path('test/tsconfig.json'))]).toEqual([
    undefined,
    false,
  ]);
  expect((await init(box.dir)).written).toEqual([]);
});

describe("the workflow's Leo", () => {
  function olderLeo(files = {}) {
    const box = project(files);
    cpSync(join(ROOT, 'test/fixtures/projects/older-leo'), box.dir, { recursive: true, force: false });
    return box;
  }

  test.each([
    ['names Leo 3.4', {}],
    ['names no Leo', { 'program.json': manifest('case_older_leo.aleo') }],
  ])('is left out where an old build is committed, and the manifest %s', async (_name, files) => {
    const box = olderLeo(files);
    expect((await init(box.dir)).notes).toEqual([expect.stringContaining('committed build of case_older_leo.aleo')]);
    const { leo, scripts } = workflowOf(box);
    expect([leo, ...Object.keys(scripts)]).toEqual([
      undefined,
      'Install the packages',
      'Run the steps of devnet.yaml',
      'Run the tests',
    ]);
  });

  test("is the project's own where git ignores the old build", async () => {
    const box = olderLeo({ '.gitignore': 'build/' });
    await execa('git', ['init'], { cwd: box.dir });
    await init(box.dir);
    const { leo, scripts } = workflowOf(box);
    expect([leo, scripts['Install Leo']]).toEqual(['v3.4.0', expect.stringContaining('gh release download')]);
  });

  test('is the newest that is named, and only the builds that it can make again are discarded', async () => {
    const kept = ['old/build/main.aleo', 'bytecode/build/main.aleo'];
    const discarded = ["o'ne $x/build/one/one.aleo", 'two/build/two/two.aleo'];
    const box = project({
      ...leoPackage("o'ne $x", 'one', null, { leo: '4.10.0' }),
      ...leoPackage('two', 'two', null, { leo: '4.2.0' }),
      ...leoPackage('old', 'old', null, { leo: '3.4.0' }),
      'bytecode/program.json': manifest('bytecode.aleo'),
      ...Object.fromEntries([...kept, ...discarded].map((file) => [file, ''])),
    });
    await init(box.dir);
    const { leo, scripts } = workflowOf(box);
    await execa('bash', ['-ec', scripts['Discard committed bytecode']], { cwd: box.dir });
    expect([leo, [...kept, ...discarded].filter((file) => existsSync(box.path(file)))]).toEqual([
      'leo-lang-v4.10.0',
      kept,
    ]);
  });

  test('is never run by itself, and the public API is named only for programs that the repository lacks', async () => {
    const scriptsWith = async (dependency) => {
      const box = project({
        ...leoPackage('shop', 'shop', [network('credits.aleo'), network(dependency)]),
        ...leoPackage('till', 'till'),
      });
      await init(box.dir);
      return Object.values(workflowOf(box).scripts).join('\n');
    };
    expect(await scriptsWith('till.aleo')).not.toMatch(/leo build|--from/);
    expect(await scriptsWith('token_registry.aleo')).toMatch(/aleo-devnet run .*--from https:/);
  });
});
