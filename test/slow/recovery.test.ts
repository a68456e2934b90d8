import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, sandbox } from '../support/sandbox.js';
import { standInSnarkos } from '../support/stand-ins.js';

test('a node that answers, and hangs behind its peers, is restarted', async () => {
  const box = sandbox();
  const { nodes } = await box.json(`start --detach ${standInSnarkos(box, 'hangs')}`);
  expect(nodes[1]).toMatchObject({ state: 'running', restarts: 1, lastFailure: 'a hang at block 3' });
});

test('a node that ignores SIGTERM, and leaves a child holding its output, does not hold up stop', async () => {
  const box = sandbox();
  await box.json(`start --detach ${standInSnarkos(box, 'stubborn')}`);
  await box.json('stop');
  await box.expectNothingLeft();
  expect(box.read('.devnet/default/logs/validator-0.log')).toContain('ignoring SIGTERM');
});

test('the log of a node that keeps writing is rotated, and loses no line', async () => {
  const box = sandbox();
  await box.json(`start --detach ${standInSnarkos(box, 'chatty')}`);
  const log = '.devnet/default/logs/validator-0.log';
  await eventually(() =>
    expect([box.read(`${log}.1`), box.read(log)].every((text) => text.includes('line'))).toBe(true),
  );
  await box.json('stop');

  const files = [`${log}.2`, `${log}.1`, log].filter((file) => existsSync(box.path(file)));
  const text = files.map((file) => box.read(file)).join('');
  const numbers = [...text.matchAll(/INFO line (\d+) x{3000}$/gm)].map(([, number]) => Number(number));
  expect(numbers.length).toBeGreaterThan(3000);
  expect(numbers).toEqual(numbers.map((_, index) => numbers[0] + index));
});

test('a crash loop ends in failed, with the log; what is stopped during a back-off stays down', async () => {
  const box = sandbox();
  await box.json(`start --detach ${standInSnarkos(box, 'none')}`);
  const net = await box.open();
  const node = async (index) => (await net.status()).nodes[index];
  for (const index of [1, 2]) writeFileSync(join(box.root, `crash-${index}`), '');
  await Promise.all([net.node('validator-1').kill(), net.node('validator-2').kill()]);

  // Any back-off from the second on will do, since a busy machine may miss one.
  const backingOff = { state: 'restarting', restarts: expect.toSatisfy((count) => count >= 2) };
  await eventually(async () => expect(await node(2)).toMatchObject(backingOff));
  await net.node('validator-2').stop();
  const { restarts } = await node(2);
  await eventually(async () => expect((await node(1)).state).toBe('failed'));
  expect(await node(1)).toMatchObject({
    restarts: 5,
    lastFailure: expect.stringMatching(/exit code 7, 6 times in a row[^]*the ledger is on fire/),
  });
  expect(await node(2)).toMatchObject({ state: 'stopped', restarts });
  expect((await box.spawn('status')).stdout).toMatch(
    /the ledger is on fire[^]*validator-1 is failed, validator-2 is stopped/,
  );

  rmSync(join(box.root, 'crash-1'));
  await net.node('validator-1').start();
  await net.node('validator-1').kill();
  await net.stop();
  await box.expectNothingLeft();
});
