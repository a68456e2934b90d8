import { symlinkSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { NetworkFolder } from '../../src/storage/folder.js';
import { readRunRecord } from '../../src/storage/run-record.js';
import { SnapshotStore } from '../../src/snapshots/store.js';
import { sandbox } from '../support/sandbox.js';

// A disk that ignores case finds a name that it does not list. Here a link that is left out of listings does that.
vi.mock('node:fs', async (importOriginal) => {
  const fs = await importOriginal();
  const isLink = (path) => fs.lstatSync(path).isSymbolicLink();
  const readdirSync = (folder, options) =>
    options ? fs.readdirSync(folder, options) : fs.readdirSync(folder).filter((name) => !isLink(`${folder}/${name}`));
  return { ...fs, readdirSync };
});

const locate = (box, name) => NetworkFolder.locate({ name }, { cwd: box.dir, variable: () => undefined });

test('another spelling of a network is that network, and no copy of it', () => {
  const box = sandbox();
  const record = { format: 1, folder: box.path('.devnet/foo') };
  box.write({ '.devnet/foo/run.json': record, '.devnet/copy/run.json': record });
  symlinkSync('foo', box.path('.devnet/Foo'));
  expect(locate(box, 'Foo')).toMatchObject({ name: 'foo', path: record.folder });
  expect(readRunRecord(new NetworkFolder(box.dir, 'Foo'))).toEqual(record);
  expect(readRunRecord(locate(box, 'copy'))).toBeUndefined();
});

test('where case counts, two spellings are two networks', () => {
  const box = sandbox().write({ '.devnet/foo/supervisor.log': '', '.devnet/Foo/supervisor.log': '' });
  expect(['foo', 'Foo', 'FOO'].map((name) => locate(box, name).name)).toEqual(['foo', 'Foo', 'FOO']);
});

test('another spelling of a snapshot is that snapshot', () => {
  const box = sandbox().write({ '.devnet/.snapshots/foo.snapshot': '' });
  symlinkSync('foo.snapshot', box.path('.devnet/.snapshots/Foo.snapshot'));
  expect(new SnapshotStore(locate(box, 'a'), box.dir).find('Foo')).toBe(box.path('.devnet/.snapshots/foo.snapshot'));
});
