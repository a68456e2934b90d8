import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { watchRounds } from '../../src/watch/rounds.js';
import { program } from '../support/programs.js';
import { sandbox } from '../support/sandbox.js';

const FILE = 'app/programs/watched_one.aleo';
const edition = (version) => ({ [FILE]: program('watched_one', { version }) });

/** Rounds without a network. `acted` has the program's text for each round that read it. */
async function watching(box, more = {}) {
  const stop = new AbortController();
  const acted = [];
  const act = async (local) => (acted.push(local.programs[0].text), {});
  const rounds = watchRounds(
    { paths: [box.path('app/programs')], act, ...more },
    { emit: () => undefined, signal: stop.signal },
  );
  onTestFinished(async () => {
    stop.abort();
    await rounds.return();
  });
  const next = async () => (await rounds.next()).value;
  expect((await next()).error).toBeUndefined();
  return { next, acted };
}

/** The kernel lists each inotify watch of this process. */
function countWatches() {
  const read = (descriptor) => {
    try {
      return readFileSync(`/proc/self/fdinfo/${descriptor}`, 'utf8');
    } catch {
      return '';
    }
  };
  return readdirSync('/proc/self/fdinfo').flatMap((each) => read(each).match(/^inotify /gm) ?? []).length;
}

const remove = (box, folder) => rmSync(box.path(folder), { recursive: true });
const moveAway = (box, folder) => renameSync(box.path(folder), box.path('elsewhere'));

test.each([
  ['app/programs', 'removed', remove],
  ['app', 'removed', remove],
  ['app/programs', 'renamed', moveAway],
  ['app', 'renamed', moveAway],
])('saves are heard after %s is %s and comes back', { timeout: 60_000 }, async (folder, _how, takeAway) => {
  const box = sandbox().write(edition(1));
  const { next, acted } = await watching(box);

  takeAway(box, folder);
  expect((await next()).error.message).toContain('does not exist');
  // The same program, and while the failed round is still being shown.
  box.write(edition(1));
  expect(await next()).toEqual({ files: [box.path(FILE)], seconds: expect.any(Number) });

  rmSync(box.path('elsewhere'), { recursive: true, force: true });
  const replaced = next();
  takeAway(box, folder);
  box.write(edition(2));
  await replaced;
  const saved = next();
  box.write(edition(3));
  await saved;
  expect(acted).toEqual([1, 1, 2, 3].map((version) => edition(version)[FILE]));
});

test('only folders with files that matter are watched, and a first such file is heard elsewhere', async () => {
  const images = Array.from({ length: 3000 }, (_, index) => [`app/images/${index % 300}/${index}.png`, '']);
  const box = sandbox().write({ ...edition(1), ...Object.fromEntries(images) });
  symlinkSync(box.path('app'), box.path('app/programs/loop'));
  const before = countWatches();
  const { next } = await watching(box, { scriptsIn: box.path('app') });
  expect(countWatches() - before).toBe(2);

  const round = next();
  box.write({ 'app/images/7/new.png': '', 'app/images/8/check.sh': 'true', 'app/node_modules/other/index.js': '' });
  expect((await round).files).toEqual([box.path('app/images/8/check.sh')]);
});

test('a settings file is heard above the watched folders, and what it then names is watched', async () => {
  const box = sandbox().write({ ...edition(1), 'devnet.yaml': 'app/programs' });
  mkdirSync(box.path('other'));
  const { next } = await watching(box, {
    settingsFiles: [box.path('devnet.yaml'), box.path('.env')],
    reread: async () => ({ paths: [box.path(box.read('devnet.yaml'))] }),
  });

  box.write({ '.env': 'A=1', 'unrelated.yaml': '', 'other/unrelated.leo': '' });
  expect((await next()).files).toEqual([box.path('.env')]);
  box.write({ 'devnet.yaml': 'other' });
  expect((await next()).error.code).toBe('INVALID_PROJECT');
  box.write({ 'other/another_one.aleo': program('another_one') });
  expect(await next()).toEqual({ files: [box.path('other/another_one.aleo')], seconds: expect.any(Number) });
});
