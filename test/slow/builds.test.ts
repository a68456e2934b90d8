import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { loadPrograms } from '../../src/projects/load.js';
import { local, manifest, program } from '../support/programs.js';
import { eventually, failureOf, ROOT, sandbox } from '../support/sandbox.js';
import { standInLeo, standInTools } from '../support/stand-ins.js';

const LONG_AGO = '2020-01-01T00:00:00Z';
const OLD_LOCK = 'package = []\n';
const [APP, DEP, NEW_DEP] = [program('app', { imports: ['dep'] }), program('dep'), program('dep', { version: 2 })];

async function load(box, { path = '.', signal = undefined, ...options } = {}) {
  const events = [];
  const control = { signal, emit: (event) => events.push(event) };
  const { programs } = await loadPrograms([box.path(path)], { leo: { network: 'testnet' }, ...options }, control);
  const messages = (type) => events.filter((event) => event.type === type).map(({ message }) => message);
  return { texts: programs.map(({ text }) => text), warnings: messages('warning'), builds: messages('notice').length };
}

/** A project whose files all have one time, with Leo on the PATH. */
function project(files = {}, fixture = undefined) {
  const box = sandbox();
  if (fixture) cpSync(join(ROOT, 'test/fixtures/projects', fixture), box.dir, { recursive: true });
  box.write(files);
  vi.stubEnv('PATH', standInLeo(box));
  vi.stubEnv('TMPDIR', box.tmp);
  onTestFinished(() => void vi.unstubAllEnvs());
  return asCheckedOut(box);
}

function asCheckedOut(box) {
  for (const file of readdirSync(box.dir, { recursive: true })) utimesSync(box.path(file), 1e9, 1e9);
  return box;
}

function touch(box, file = 'src/main.leo', seconds = 60) {
  utimesSync(box.path(file), 1e9 + seconds, 1e9 + seconds);
  return box;
}

function commit(box, date = LONG_AGO) {
  const env = { PATH: process.env.PATH, GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
  const author = ['-c', 'user.name=Tester', '-c', 'user.email=tester@example.com'];
  for (const args of [['init'], ['add', '.'], [...author, 'commit', '-m', 'Work']])
    execFileSync('git', args, { cwd: box.dir, env, stdio: 'pipe' });
  return box;
}

function breakSource(box, file = 'src/main.leo') {
  appendFileSync(box.path(file), 'broken\n');
  return box;
}

/** Every name in the project, with each file's time and content. */
function contentsOf(box) {
  const names = readdirSync(box.dir, { recursive: true }).filter((name) => !name.startsWith('.git'));
  return names.sort().map((name) => {
    const stats = statSync(box.path(name));
    return stats.isFile() ? [name, stats.mtimeMs, box.read(name)] : [name];
  });
}

const olderLeo = (files = {}) => project({ 'leo.lock': OLD_LOCK, ...files }, 'older-leo');
const thisLeo = (source = DEP) =>
  project({
    'program.json': manifest('dep.aleo', null, { leo: '4.4.2' }),
    'src/main.leo': source,
    'build/dep/dep.aleo': DEP,
  });
const withDependency = (files = {}) =>
  project({
    'program.json': manifest('app.aleo', [local('dep.aleo', 'dep')]),
    'src/main.leo': APP,
    'build/main.aleo': APP,
    'build/imports/dep.aleo': DEP,
    'dep/program.json': manifest('dep.aleo'),
    'dep/src/main.leo': NEW_DEP,
    'dep/build/main.aleo': NEW_DEP,
    'dep/leo.lock': OLD_LOCK,
    'leo.lock': OLD_LOCK,
    ...files,
  });

describe('a build that this Leo cannot remake', () => {
  test.each([
    ['committed and unedited', () => touch(commit(olderLeo())), 'its sources have not changed since'],
    ['outside git', () => touch(olderLeo()), 'it lacks any edit of them'],
    [
      'behind its sources in the history that was cloned',
      () => asCheckedOut(commit(breakSource(commit(olderLeo())))),
      'It lacks whatever later commits changed',
    ],
  ])('is used with a warning, and no file changes: %s', async (_, make, reason) => {
    const box = make();
    const before = contentsOf(box);
    const { texts, warnings } = await load(box);
    expect(texts).toEqual([box.read('build/main.aleo')]);
    expect(warnings).toEqual([expect.stringMatching(`^Leo 4.4.6 cannot build case_older_leo.aleo.*${reason}.*EPAR`)]);
    expect([contentsOf(box), readdirSync(box.tmp)]).toEqual([before, []]);
  });

  test.each([
    ['an edit that is not committed', () => breakSource(commit(olderLeo()))],
    ['an edit in the second of the checkout', () => asCheckedOut(breakSource(commit(olderLeo())))],
    ['an edit that was committed here', () => commit(breakSource(commit(olderLeo())), '2090-01-01T00:00:00Z')],
    ['an edit, where git ignores the build', () => breakSource(commit(olderLeo({ '.gitignore': 'build' })))],
    ['an edit outside git', () => breakSource(thisLeo())],
    ['a clone of a later commit that broke the source', () => asCheckedOut(commit(breakSource(commit(thisLeo()))))],
    ['a shallow clone of that commit', () => touch(commit(thisLeo('broken')))],
    ["an edit of a dependency's source", () => breakSource(commit(withDependency()), 'dep/src/main.leo')],
  ])('fails, and no file changes, after %s', async (_, make) => {
    const box = make();
    const before = contentsOf(box);
    expect((await failureOf(load(box))).code).toBe('LEO_BUILD_FAILED');
    expect([contentsOf(box), readdirSync(box.tmp)]).toEqual([before, []]);
  });

  test('fails after a save in watch mode, until the edit is undone', async () => {
    const box = olderLeo();
    const [source, edited] = [box.read('src/main.leo'), [box.path('src/main.leo')]];
    expect((await failureOf(load(touch(box), { edited }))).code).toBe('LEO_BUILD_FAILED');
    expect((await failureOf(load(breakSource(commit(box)), { edited }))).code).toBe('LEO_BUILD_FAILED');
    expect((await load(box.write({ 'src/main.leo': source }), { edited })).warnings).toHaveLength(1);
  });

  test("does not stop a start where an importer's copy differs", async () => {
    const old = 'transition main() {}';
    const box = withDependency({ 'src/main.leo': old, 'dep/src/main.leo': old });
    const before = contentsOf(box);
    expect((await load(box)).texts).toEqual([NEW_DEP, APP]);
    expect(contentsOf(box)).toEqual(before);
  });

  test("is reported from Leo's first error on, in the user's own paths", async () => {
    const box = touch(thisLeo('broken\n'.repeat(40))).write({ '.env': 'API_TOKEN=hunter2\n' });
    const { message } = await failureOf(load(box));
    expect(message.split('\n').slice(1, 3)).toEqual([
      '  [EPAR0370005] Error: unexpected word',
      `     ╭─[ ${box.path('src/main.leo')}:1:1 ]`,
    ]);
    expect(message).toMatch(/and 170 more lines$/);
  });
});

describe('an interrupted build', () => {
  function hanging() {
    const box = olderLeo({ 'src/main.leo': '// hangs' });
    const marker = join(box.root, 'running');
    vi.stubEnv('LEO_IS_RUNNING', marker);
    return { box: touch(box), running: () => eventually(() => expect(existsSync(marker)).toBe(true)) };
  }

  test('changes no file when it is aborted', async () => {
    const { box, running } = hanging();
    const [before, abort] = [contentsOf(box), new AbortController()];
    const failure = failureOf(load(box, { signal: abort.signal }));
    await running();
    abort.abort();
    expect([(await failure).code, contentsOf(box), readdirSync(box.tmp)]).toEqual(['ABORTED', before, []]);
  });

  test('changes no file when we are killed, and the next build clears up', async () => {
    const { box, running } = hanging();
    const before = contentsOf(box);
    const child = box.spawn('types .');
    await running();
    child.kill('SIGKILL');
    await child;
    expect(contentsOf(box)).toEqual(before);
    await load(box.write({ 'src/main.leo': box.read('build/main.aleo') }));
    await box.expectNothingLeft();
  });
});

describe('a build that succeeds', () => {
  test("replaces the old layout, and leaves Leo 2's lock files and the user's other files", async () => {
    const box = withDependency({ 'build/notes.txt': 'mine' });
    expect(await load(box)).toEqual({ texts: [NEW_DEP, APP], warnings: [], builds: 2 });
    expect(readdirSync(box.path('build'))).toEqual(['app', 'dep', 'notes.txt']);
    expect([box.read('leo.lock'), box.read('dep/leo.lock')]).toEqual([OLD_LOCK, OLD_LOCK]);
    expect(await load(box)).toEqual({ texts: [NEW_DEP, APP], warnings: [], builds: 0 });
  });

  test('reaches a dependency by an absolute path, a link or backslashes', async () => {
    const box = project({ 'app/src/main.leo': APP, 'dep/program.json': manifest('dep.aleo'), 'dep/src/main.leo': DEP });
    symlinkSync(box.path('dep'), box.path('app/link'));
    for (const path of [box.path('dep'), 'link', '..\\dep']) {
      box.write({ 'app/program.json': manifest('app.aleo', [local('dep.aleo', path)]) });
      const edited = [box.path('app/src/main.leo')];
      expect(await load(box, { path: 'app', edited })).toEqual({ texts: [DEP, APP], warnings: [], builds: 1 });
    }
  });

  test("goes to the workspace's root, and renews the importers of an edited member", async () => {
    const box = project({
      'workspace.json': { members: ['*'] },
      'app/program.json': manifest('app.aleo', [{ name: 'dep.aleo', location: 'workspace' }]),
      'app/src/main.leo': `${APP}// with what dep exports now\n`,
      'dep/program.json': manifest('dep.aleo'),
      'dep/src/main.leo': NEW_DEP,
      'build/app/app.aleo': APP,
      'build/dep/dep.aleo': DEP,
    });
    const texts = [NEW_DEP, box.read('app/src/main.leo')];
    expect(await load(touch(box, 'dep/src/main.leo'))).toEqual({ texts, warnings: [], builds: 1 });
    expect(['dep', 'app'].map((name) => box.read(`build/${name}/${name}.aleo`))).toEqual(texts);
  });

  test('is stale after a save that came while Leo ran, or just after', async () => {
    const box = touch(thisLeo()).write({ next: NEW_DEP });
    vi.stubEnv('PROJECT', box.dir);
    const leo = 'mkdir -p build/dep; cp src/main.leo build/dep/dep.aleo; cp "$PROJECT/next" "$PROJECT/src/main.leo"';
    standInTools(box, { leo });
    expect((await load(box)).texts).toEqual([DEP]);
    expect((await load(box)).texts).toEqual([NEW_DEP]);
  });

  test('is made when an older source is moved into place', async () => {
    const box = asCheckedOut(thisLeo().write({ backup: NEW_DEP }));
    renameSync(box.path('backup'), box.path('src/main.leo'));
    expect((await load(box)).texts).toEqual([NEW_DEP]);
    expect((await load(box)).builds).toBe(0);
  });

  test('is made when a linked source changes', async () => {
    const box = project({
      'program.json': manifest('dep.aleo'),
      'build/main.aleo': DEP,
      'src/.keep': '',
      real: NEW_DEP,
    });
    symlinkSync(box.path('real'), box.path('src/main.leo'));
    symlinkSync('nowhere', box.path('src/.#main.leo'));
    expect((await load(touch(touch(box, 'src', 0), 'real'))).texts).toEqual([NEW_DEP]);
  });

  test("is used though a newer Leo's build lies beside it", async () => {
    const box = touch(thisLeo(NEW_DEP));
    standInTools(box, { leo: 'mkdir build; cp src/main.leo build/main.aleo' });
    expect((await load(box)).texts).toEqual([NEW_DEP]);
  });
});

test('without Leo, a clone whose sources are ahead of its build gets a warning', async () => {
  const box = commit(thisLeo());
  expect((await load(box, { leo: undefined })).warnings).toEqual([]);
  asCheckedOut(commit(box.write({ 'src/main.leo': NEW_DEP })));
  expect((await load(box, { leo: undefined })).warnings).toEqual([expect.stringContaining('are newer than')]);
});

describe('of copies that differ', () => {
  test("the importer's is taken where the dependency's own build is the stale one", async () => {
    const box = project({}, 'fresher-copy');
    const { texts, warnings } = await load(box, { path: 'shop' });
    expect(texts[0]).toBe(readFileSync(box.path('shop/build/imports/case_till_drawer.aleo'), 'utf8'));
    expect(warnings).toEqual([
      expect.stringMatching(
        /till\/build\/main.aleo differs from .*shop\/build\/imports.*, which is used because case_shop_front.aleo uses price, which is missing/,
      ),
    ]);
  });

  const TYPES = `struct Size:\n    wide as u8;\nrecord Coin:\n    owner as address.private;\n    worth as u64.private;
mapping open:\n    key as u8.public;\n    value as boolean.public;
function mint:\n    input r0 as Size.public;\n    input r1 as u64.public;\n    cast self.caller r1 into r2 as Coin.record;\n    output r2 as Coin.record;\n`;
  const USER = program('app', {
    imports: ['dep'],
    guard: ['get.or_use dep.aleo/open[0u8] true into r0'],
    body: `struct Size:\n    wide as u8;
function buy:\n    input r0 as Size.public;\n    input r1 as dep.aleo/Coin.record;\n    call dep.aleo/mint r0 r1.worth into r2;\n`,
  });
  const COPY = program('dep', { body: TYPES });
  const withOwn = (own, files = {}) =>
    project({
      'program.json': manifest('app.aleo', [local('dep.aleo', 'dep')]),
      'build/main.aleo': USER,
      'build/imports/dep.aleo': COPY,
      'dep/program.json': manifest('dep.aleo'),
      'dep/build/main.aleo': own,
      ...files,
    });

  test.each([
    [/Coin/g, 'coin', 'uses Coin, which is missing'],
    ['open:', 'shut:', 'uses open, which is missing'],
    ['    input r1 as u64.public;\n', '', 'calls mint, which has other inputs or outputs'],
    ['r1 as u64', 'r1 as u32', 'uses function mint, which has other types'],
    ['value as boolean', 'value as u8', 'uses mapping open, which has other types'],
    ['worth', 'amount', 'reads Coin.worth'],
    ['wide as u8;', 'wide as u8;\n    high as u8;', 'declares struct Size'],
  ])('the own build does not fit once %s becomes "%s"', async (from, to, reason) => {
    const found = await load(withOwn(COPY.replace(from, to)));
    expect(found).toMatchObject({ texts: [COPY, USER], warnings: [expect.stringContaining(`app.aleo ${reason}`)] });
  });

  test.each([
    ['function main', 'function unused'],
    ['r1 as u64.public', 'r1 as u64.private'],
    ['worth as u64.private;', 'worth as u64.private;\n    note as u8.private;'],
  ])('the own build is taken once %s becomes "%s"', async (from, to) => {
    const own = COPY.replace(from, to);
    const warnings = [expect.stringContaining('because its importers fit it')];
    expect(await load(withOwn(own))).toMatchObject({ texts: [own, USER], warnings });
  });

  test('the own build stays if no copy fits every importer', async () => {
    const box = withOwn(DEP, { 'build/imports/dep.aleo': COPY.replace('open:', 'shut:') });
    expect(await load(box)).toMatchObject({ texts: [DEP, USER], warnings: [expect.stringContaining('although')] });
  });

  test('none replaces what was written by hand, or has just been built from an edit', async () => {
    expect((await load(withOwn(COPY, { 'dep/main.aleo': DEP }))).texts[0]).toBe(DEP);
    const edited = commit(withOwn(COPY, { 'dep/src/main.leo': COPY })).write({ 'dep/src/main.leo': DEP });
    expect((await load(edited)).texts[0]).toBe(DEP);
  });
});
