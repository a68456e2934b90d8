import { existsSync, readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { clockLibraryFor } from '../../src/storage/clock.js';
import { program } from '../support/programs.js';
import { failureOf, sharedSandbox } from '../support/sandbox.js';

const DAY = 86_400;
const box = sharedSandbox();
const DUE = Math.floor(Date.now() / 1000) + 10 * DAY;
const LOCK = `function open:
    async open into r0;
    output r0 as time_locked.aleo/open.future;

finalize open:
    gte block.timestamp ${DUE}i64 into r0;
    gte block.height 604_800u32 into r1;
    assert.eq r0 true;
    assert.eq r1 true;

`;
let net;

beforeAll(async () => {
  box.write({ 'lock.aleo': program('time_locked', { body: LOCK }) });
  net = await box.start({ deploy: ['lock.aleo'], substitute: { 'time_locked:604800u32': '4u32' }, manualBlocks: true });
});

const daysAhead = ({ timestamp }) => Math.round((timestamp - Date.now() / 1000) / DAY) + 0;
const nextBlockIsAhead = async () => daysAhead(await net.advance());
const nodePid = async () => (await net.status()).nodes[0].pid;
const forecast = async () => (await net.execute('time_locked', 'open', [], { dryRun: true })).forecast.status;

test('the clock moves, and belongs to its chain through reverts, kills, restarts and snapshots', async () => {
  expect(readFileSync(`/proc/${await nodePid()}/maps`, 'utf8')).not.toContain('faketime');
  await net.checkpoint({ name: 'unmoved' });
  expect(await forecast()).toBe('rejected');

  // The first move restarts the node, and the call that it held lands in the block with the new time.
  const { transactionId } = await net.execute('time_locked', 'open', [], { wait: false });
  expect(daysAhead(await box.json(`advance --seconds ${30 * DAY}`))).toBe(30);
  expect((await net.wait(transactionId)).status).toBe('accepted');
  expect([await forecast(), (await net.status()).clockOffset]).toEqual(['accepted', 30 * DAY]);
  expect(JSON.parse(readFileSync(box.path('.devnet/default/network.json'), 'utf8')).format).toBe(4);

  await net.checkpoint({ name: 'moved' });
  await box.json('snapshot save month');
  const pid = await nodePid();
  expect(daysAhead(await net.advance({ seconds: DAY }))).toBe(31);
  expect(await nodePid()).toBe(pid);
  await net.revert('moved');
  expect([await nextBlockIsAhead(), existsSync(`/dev/shm/faketime_shm_${pid}`)]).toEqual([30, false]);
  expect(daysAhead(await net.advance({ seconds: 2 * DAY }))).toBe(32);
  await box.json('node kill devnode');
  await box.json('node start devnode');
  expect(await nextBlockIsAhead()).toBe(32);
  await net.revert('unmoved');
  expect([await nextBlockIsAhead(), (await net.status()).clockOffset]).toEqual([0, undefined]);

  await box.json('snapshot restore month');
  await net.stop();
  const env = { ALEO_DEVNET_LIBFAKETIME: box.path('lock.aleo') };
  const { error } = await box.json('start --detach --no-warm-builder', 2, { env });
  expect(error.message).toContain("This chain's clock has been moved, so it needs libfaketime");
  net = await box.start();
  expect(await nextBlockIsAhead()).toBe(30);
}, 180_000);

test.each(['docker', 'swarm'])('the %s runtime refuses a moved clock', async (runtime) => {
  await expect(clockLibraryFor(runtime, 'It needs')).rejects.toThrow(`the ${runtime} runtime cannot load`);
});

test.each([
  [{ seconds: 0 }, 'USAGE'],
  [{ seconds: -5 }, 'USAGE'],
  [{ seconds: 1.5 }, 'USAGE'],
  [{ seconds: 5, toHeight: 99 }, 'USAGE'],
  [{ seconds: Date.now() }, 'LIMIT_EXCEEDED'],
])('%o is refused, and moves nothing', async (target, code) => {
  const { clockOffset, height } = await net.status();
  expect((await failureOf(net.advance(target))).code).toBe(code);
  const after = await net.status();
  expect([after.clockOffset, after.height]).toEqual([clockOffset, height]);
});
