import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { program } from '../support/programs.js';
import { ACCOUNTS, eventually, failureOf, printed, rest, ROOT, sandbox, summary } from '../support/sandbox.js';

const STRANGER = 'aleo10rurx4pqlwg0e6ny0f4l30pwfv54fz4jml3ern7a5lafnpjyy5qqjp3ws9';
const START = `start --detach --deploy shop --substitute ${STRANGER}=0`;
const EVERY_STEP = [1, 2, 3].flatMap((broadcast) => [`before:${broadcast}`, `after:${broadcast}`]);

function withShop() {
  const box = sandbox().withOwnCache();
  cpSync(join(ROOT, 'test/fixtures/projects/old-import'), box.path('shop'), { recursive: true });
  return box;
}

async function killStart(box, moment) {
  const node = ['--import', join(ROOT, 'test/support/die-at-broadcast.js')];
  const killed = await box.spawn(START, { node, env: { DIE_AT: moment } });
  expect(killed.signal, killed.stderr).toBe('SIGKILL');
  await box.expectNothingLeft();
}

async function expectShopRuns(box) {
  const net = await box.open();
  expect(await net.edition('case_old_helper')).toBe(1);
  expect(await net.execute('case_shop_app', 'ping', ['1u32'])).toMatchObject({ status: 'accepted' });
}

test('a start that is blocked, or killed, leaves nothing in the way of the next', async () => {
  const box = withShop();
  const blocked = await box.json('start --detach --deploy shop', 1);
  expect(blocked.error.message).toMatch(/Nothing was sent/);
  expect(blocked.error.suggestions).toEqual([expect.stringContaining(`--substitute ${STRANGER}=0`)]);
  expect([blocked.stderr.includes('Deploying'), existsSync(box.path('.devnet/default'))]).toEqual([false, false]);

  // Before anything has landed, and then with the old program at edition 0.
  await killStart(box, 'before:1');
  await killStart(box, 'before:2');
  expect((await box.json('snapshot save half')).stderr).toContain('left case_old_helper.aleo unable to run');
  const bare = await box.json('start --detach --no-warm-builder');
  expect([bare.from, await (await box.open()).edition('case_old_helper')]).toEqual(['stored', 1]);

  const deployed = await box.json('deploy shop');
  expect(summary(deployed)).toEqual(['case_shop_app.aleo deploy 0']);
  expect(deployed.stderr).toContain(`As at the network's start: --substitute ${STRANGER}=0`);
  await expectShopRuns(box);
});

for (const moment of process.env.KILL_EVERY_STEP ? EVERY_STEP : []) {
  test(`a start that is killed at broadcast ${moment} is finished by the next`, async () => {
    const box = withShop();
    await killStart(box, moment);
    await box.json(START);
    await expectShopRuns(box);
  });
}

test('a program that does not type-check stops a start before the old program under it is sent', async () => {
  const box = sandbox().write({
    'old_program.aleo': program('old_program', { guard: null }),
    'new_program.aleo': program('new_program', { imports: ['old_program'] }).replace('1u32', '1u64'),
  });
  const { error, stderr } = await box.json('start --detach --deploy .', 1);
  expect([error.code, stderr.includes('Deploying')]).toEqual(['INVALID_PROGRAM', false]);
  expect((await box.error('status')).code).toBe('NO_NETWORK');
});

test('a network is not ready before the programs of its start are on it', async () => {
  const box = sandbox().write({ 'app.aleo': program('late_program') });
  const starting = box.spawn('start --detach --deploy app.aleo');
  await printed(starting, /Starting the nodes/);
  // The command sends the programs, so while it is frozen the chain gets to its last version without them.
  process.kill(starting.pid, 'SIGSTOP');
  onTestFinished(() => void starting.kill('SIGKILL'));
  const net = await box.open();
  await eventually(async () => expect((await net.status()).consensusVersion).toBe(19));
  const edition = net.edition('late_program');
  expect(await net.status()).toMatchObject({ state: 'starting', height: 22 });

  process.kill(starting.pid, 'SIGCONT');
  expect([await edition, (await starting).exitCode]).toEqual([0, 0]);
});

test('a plan takes in an import that cannot run, at any depth, though no file has it', async () => {
  const box = sandbox().write({
    'old/deepest_one.aleo': program('deepest_one', { guard: null }),
    'old/middle_one.aleo': program('middle_one', { guard: null, imports: ['deepest_one'] }),
    'app/topmost_one.aleo': program('topmost_one', { imports: ['middle_one'] }),
  });
  await using net = await box.start({ consensusHeights: 'v8=30' });
  await net.deploy('old');
  await net.advance({ toVersion: 19 });

  const skipping = await net.deploy('app', { skip: ['middle_one'], dryRun: true });
  expect(skipping.programs[1]).toMatchObject({ action: 'skip', warnings: [expect.stringContaining('edition 0')] });
  expect(summary(await net.deploy('app'))).toEqual([
    'deepest_one.aleo deploy 1',
    'middle_one.aleo deploy 1',
    'topmost_one.aleo deploy 0',
  ]);
  expect(await net.execute('topmost_one', 'main', ['1u32'])).toMatchObject({ status: 'accepted' });
});

test("a network remembers its start's substitutions and renames, also from the cache and in a snapshot", async () => {
  const owned = (name) => program(name, { guard: [`assert.eq program_owner ${STRANGER}`] });
  const box = sandbox()
    .withOwnCache()
    .write({ 'app.aleo': owned('owned_program') });
  const expectRemembered = async (name) =>
    expect(summary(await box.json(`deploy app.aleo --name ${name}`))).toEqual(['other_name.aleo skip 0']);
  const start = 'start --detach --clear-storage --no-warm-builder';
  await box.json(start);

  for (const content of ['nothing', '1 program']) {
    await box.json('stop');
    const flags = `--deploy app.aleo --substitute ${STRANGER}=0 --rename owned_program=other_name`;
    const { stdout, stderr } = await box.spawn(`${start} ${flags}`);
    expect(stderr).toContain(`cached chain with ${content} deployed`);
    expect(stdout).toContain('Accepted: 1 transaction');
    await expectRemembered('default');
  }
  await box.json('snapshot save filled');
  await box.json('stop');
  await box.json('snapshot restore filled --name copy');
  const { endpoint } = await box.json('start --detach --no-warm-builder --name copy');
  await expectRemembered('copy');
  expect(await rest(endpoint, 'program/other_name.aleo')).toContain(ACCOUNTS[0].address);

  await box.json('stop --name copy');
  await box.json(`start --detach --name copy --deploy app.aleo --substitute ${STRANGER}=1`, 1);
  await box.json('start --detach --no-warm-builder --name copy');
  await expectRemembered('copy');

  const net = await box.open({ name: 'copy' });
  const { suggestions } = await failureOf(net.deploy('app.aleo', { substitute: { [STRANGER]: 1 } }));
  expect(suggestions[0]).toContain(`--substitute ${STRANGER}=0`);
});
