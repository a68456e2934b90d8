import { mkdirSync, readdirSync, renameSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { resolveHeights } from '../../src/config/resolve-heights.js';
import { warmKey } from '../../src/snapshots/warm-cache.js';
import { readUsableManifest } from '../../src/start/kept-chain.js';
import { NetworkFolder } from '../../src/storage/folder.js';
import { LogFile } from '../../src/storage/log-file.js';
import { findLoggedReason, LogReader } from '../../src/storage/log-reader.js';
import { withLock } from '../../src/support/lock.js';
import { program } from '../support/programs.js';
import { sandbox } from '../support/sandbox.js';

const FORMAT_1 = {
  format: 1,
  engine: 'snarkos',
  network: 'testnet',
  validators: 4,
  clients: 1,
  runtime: 'process',
  engineVersion: '4.9.1',
  consensusHeights: [0, 5],
  ports: { rest: 3040, node: 4130, bft: 5000, metrics: 9000 },
  tip: { node: 'validator-2', height: 9 },
};

test('a manifest of format 1 opens; a newer or a damaged one is refused, and can be cleaned', async () => {
  const box = sandbox();
  const stored = (content) => box.write({ '.devnet/default/network.json': content });
  expect(await stored(FORMAT_1).json('status')).toMatchObject({
    state: 'stopped',
    height: 9,
    consensusVersion: 2,
    endpoint: 'http://127.0.0.1:3040',
    nodes: { length: 5 },
  });
  expect((await stored({ ...FORMAT_1, format: 5 }).error('start')).suggestions).toEqual(['update aleo-devnet']);
  expect((await stored('{"format": 1').error('status')).code).toBe('STORAGE_DAMAGED');
  expect(await box.json('clean')).toMatchObject({ removed: true });
});

test("a folder of someone else's is not taken for a network", async () => {
  const box = sandbox().write({ '.devnet/default/logs/diary': 'mine' });
  expect((await box.error('start --clear-storage')).message).toContain('did not make');
  expect(box.read('.devnet/default/logs/diary')).toBe('mine');
});

test("a throwaway's record that was copied into a project does not take the project with it", async () => {
  const record = {
    format: 1,
    folder: '/gone/.devnet/default',
    throwaway: true,
    supervisor: { pid: 2 ** 30 },
    processes: [],
    controlDir: '',
  };
  const box = sandbox().write({ '.devnet/default/run.json': record, 'notes.txt': 'mine' });
  await (await box.open()).stop();
  expect(box.read('notes.txt')).toBe('mine');
});

test('a crash in the middle of a restore leaves the old chain', () => {
  const box = sandbox().write({ '.devnet/a/chain/ledger': 'old' });
  const folder = new NetworkFolder(box.dir, 'a');
  renameSync(folder.chain, `${folder.chain}.old`);
  folder.recoverChain();
  expect(box.read('.devnet/a/chain/ledger')).toBe('old');
});

test("clearing up takes our half-written records, and leaves a user's files and the only chain", async () => {
  const names = ['run.json.12', 'network.json.34', 'prometheus-targets.json.56', 'notes.json.1', 'chain.old/ledger'];
  const box = sandbox().write(Object.fromEntries(names.map((name) => [`.devnet/a/${name}`, 'old'])));
  const folder = new NetworkFolder(box.dir, 'a');
  await folder.removeUnfinishedWrites();
  expect(readdirSync(folder.path, { recursive: true }).sort()).toEqual(['chain', 'chain/ledger', 'notes.json.1']);
});

test('logs rotate within a bound, and a follower misses no line', () => {
  const folder = new NetworkFolder(sandbox().dir, 'a');
  const [writer, reader] = [new LogFile(folder.logOf('node'), 100), new LogReader(folder, 'node', 1000)];
  const lines = Array.from({ length: 200 }, (_, index) => `line é ${index}`);
  const seen = lines.flatMap((line, index) => {
    const bytes = Buffer.from(`${line}\n`);
    for (const part of [bytes.subarray(0, 6), bytes.subarray(6)]) {
      writer.write(part);
      if (writer.isFull) writer.rotate();
    }
    return index % 4 === 3 ? reader.read() : [];
  });

  expect(seen.map((line) => line.text)).toEqual(lines);
  const tail = (bytes) => new LogReader(folder, 'node', bytes).read().map((line) => line.text);
  expect([tail(0), tail(30), tail(100)]).toEqual([[], lines.slice(-2), lines.slice(-8)]);
  expect(readdirSync(folder.logs)).toEqual(['node.log', 'node.log.1', 'node.log.2']);
  expect(statSync(`${folder.logOf('node')}.1`).size).toBeLessThan(120);
});

test('a lock has one holder at a time, and is taken over from a dead one', async () => {
  const box = sandbox();
  mkdirSync(box.path('lock'));
  box.write({ [`lock/${process.pid}_another.start_x`]: '' });
  let [inside, most] = [0, 0];
  const work = async () => {
    most = Math.max(most, ++inside);
    await new Promise((resolve) => setTimeout(resolve, 10));
    inside--;
  };
  await Promise.all(Array.from({ length: 8 }, () => withLock(box.path('lock'), { timeoutMs: 60_000 }, work)));
  expect([most, readdirSync(box.dir)]).toEqual([1, []]);
});

test('any change to what shapes a chain misses the warm cache', () => {
  const chain = {
    engine: 'snarkos',
    network: 'testnet',
    validators: 4,
    consensusHeights: resolveHeights({}, 19).heights,
  };
  const programs = [program('a'), program('b')];
  const keys = [
    warmKey('build', chain, programs),
    warmKey('other', chain, programs),
    ...[{ engine: 'devnode' }, { network: 'mainnet' }, { validators: 5 }, { consensusHeights: [0, 1] }].map((change) =>
      warmKey('build', { ...chain, ...change }, programs),
    ),
    ...[[], programs.toReversed(), [programs[0]], [programs[0], program('b', { version: 2 })]].map((others) =>
      warmKey('build', chain, others),
    ),
  ];
  expect(new Set(keys).size).toBe(keys.length);
  expect(warmKey('build', { ...chain, clients: 2 }, programs)).toBe(keys[0]);
});

test('a chain whose first start ended before its programs had landed is not resumed', async () => {
  const box = sandbox().write({
    '.devnet/default/network.json': 'never read',
    '.devnet/default/chain/unfinished.json': '{"format":1,"programs":["old.aleo"],"hasOpened":false}',
  });
  expect(await readUsableManifest(NetworkFolder.allIn(box.dir)[0])).toBeUndefined();
});

test("a rejection's reason has all lines of its values, and none that the VM prints after it", () => {
  const failure =
    "Failed to finalize 'a.aleo/f' command (get m[r0] into r1;) at index 0: Key '{\n  x: 1u8\n}' is absent";
  const log = `2026-01-01T00:00:00.0Z TRACE Failed to finalize execute tx at1x - ${failure}\nFinalizing transition for b\n`;
  const box = sandbox().write({ '.devnet/default/logs/validator-0.log': log });
  expect(findLoggedReason(new NetworkFolder(box.dir, 'default'), ['validator-0'], 'at1x')).toBe(
    "a.aleo/f failed at `get m[r0] into r1`: Key '{ x: 1u8 }' is absent",
  );
});
