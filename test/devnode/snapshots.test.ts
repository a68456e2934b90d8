import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { create, extract } from 'tar';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { prerequisite } from '../support/prerequisite.js';
import { eventually, failureOf, sharedSandbox } from '../support/sandbox.js';

describe('snapshots', () => {
  const box = sharedSandbox();
  let net;

  /** The saved snapshot, packed again after an edit. */
  async function tampered(edit) {
    const cwd = box.path('unpacked');
    mkdirSync(cwd, { recursive: true });
    await extract({ file: box.path('chain.snapshot'), cwd });
    edit(cwd);
    await create({ file: box.path('tampered.snapshot'), cwd, gzip: true }, ['snapshot.json', 'ledger']);
    return './tampered.snapshot';
  }
  const editHeader = (from, to) => (cwd) =>
    writeFileSync(join(cwd, 'snapshot.json'), readFileSync(join(cwd, 'snapshot.json'), 'utf8').replace(from, to));

  beforeAll(async () => {
    net = await box.start();
    await net.advance(2);
    await net.snapshots.save('./chain.snapshot');
    await net.advance(1);
  });

  const savedStopped = prerequisite(
    'one file starts a run, and a network of another name, and new blocks follow',
    async () => {
      const run = await box.spawn([
        'run',
        '--no-warm-builder',
        '--snapshot',
        'chain.snapshot',
        '--',
        process.execPath,
        '-e',
        'fetch(process.env.ENDPOINT + "/testnet/block/height/latest").then((r) => r.text()).then(console.log)',
      ]);
      expect(run.stdout).toBe('24');

      await box.json('snapshot restore chain.snapshot --name other');
      await using other = await box.start({ name: 'other' });
      expect(await other.advance()).toMatchObject({ height: 25 });
      await other.stop();
      expect(await other.snapshots.save('stopped')).toMatchObject({ height: 25 });
    },
  );

  test('they are listed, never overwritten unasked, and deleted', async () => {
    await savedStopped();
    expect((await box.json('snapshot list')).snapshots).toMatchObject([
      { name: 'stopped', engine: 'devnode', height: 25 },
    ]);
    expect((await failureOf(net.snapshots.save('stopped'))).code).toBe('SNAPSHOT_EXISTS');
    expect((await failureOf(net.snapshots.restore('stoped'))).suggestions).toEqual(['did you mean stopped?']);
    await net.snapshots.delete('stopped');
    expect(await net.snapshots.list()).toEqual([]);
  });

  test.each([
    [
      'a cut file',
      () =>
        box.write({ 'cut.snapshot': readFileSync(box.path('chain.snapshot')).subarray(0, 9000) }) && './cut.snapshot',
      'is damaged',
    ],
    ['a text file', () => box.write({ 'text.snapshot': 'hello' }) && './text.snapshot', 'is damaged'],
    [
      'a changed ledger',
      () => tampered((cwd) => writeFileSync(join(cwd, 'ledger/CURRENT'), 'x')),
      'CURRENT fails its checksum',
    ],
    ['a changed header', () => tampered(editHeader('"height": 24', '"height": 9')), 'snapshot.json fails its checksum'],
    ['a newer format', () => tampered(editHeader('"format": 3', '"format": 5')), 'from a newer aleo-devnet'],
  ])('%s is refused, and the chain stays as it was', async (_, make, reason) => {
    expect(await failureOf(net.snapshots.restore(await make()))).toMatchObject({
      code: 'SNAPSHOT_DAMAGED',
      message: expect.stringContaining(reason),
    });
    expect(await net.status()).toMatchObject({ state: 'ready', height: 25 });
  });

  test('a save puts no other file into its folder, so a kill leaves none there', async () => {
    mkdirSync(box.path('watched'));
    const seen = new Set();
    const watcher = watch(box.path('watched'), (_, name) => seen.add(name));
    onTestFinished(() => watcher.close());
    await net.snapshots.save('watched/chain.snapshot');
    await eventually(() => expect([...seen]).toEqual(['chain.snapshot']));
  });

  test.runIf(process.platform === 'linux')('one can be saved to another file system', async () => {
    const folder = mkdtempSync('/dev/shm/aleo-devnet-test-');
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const { file, height } = await net.snapshots.save(join(folder, 'chain.snapshot'));
    expect(readdirSync(folder)).toEqual(['chain.snapshot']);
    expect(await (await box.open({ name: 'copied' })).snapshots.restore(file)).toMatchObject({ height });
  });

  test('a node that dies while it opens a restored chain is started again', async () => {
    await using other = await box.start({ name: 'killed' });
    const nodeNow = async () => (await other.status()).nodes[0];
    const before = await nodeNow();
    const restoring = other.snapshots.restore('./chain.snapshot');
    let booting = before;
    while ([null, before.pid].includes(booting.pid)) booting = await nodeNow();
    process.kill(booting.pid, 'SIGKILL');
    await restoring;
    expect(await other.advance()).toMatchObject({ height: 25 });
    expect(await nodeNow()).toMatchObject({ state: 'running', restarts: 1 });
  });

  test('one that does not fit is refused with the reason', async () => {
    await using other = await box.start({ name: 'forked', consensusHeights: 'v19=500' });
    expect(await failureOf(other.snapshots.restore('./chain.snapshot'))).toMatchObject({
      code: 'SNAPSHOT_MISMATCH',
      message: expect.stringContaining('consensus heights with V19 from block 22, not from block 500'),
    });
    expect(await other.status()).toMatchObject({ state: 'ready', height: 22 });
  });
});
