import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeMainJob } from '../support/main-job.js';
import { prerequisite } from '../support/prerequisite.js';
import { ACCOUNTS, rest, sharedSandbox, summary } from '../support/sandbox.js';
import { terminal } from '../support/tmux.js';

const box = sharedSandbox();
const NEXT = 'upgrades/ticket_pricing/ticket_pricing.aleo';

describeMainJob(box, '--cold', (changed) => {
  const forced = prerequisite('--force sends what the plan refuses, and the rejection is exit code 1', async () => {
    await changed();
    const { programs, error } = await box.json('upgrade --force', 1);
    expect(programs[2]).toMatchObject({ id: 'ticket_issuer.aleo', action: 'upgrade', status: 'rejected' });
    expect(error).toMatchObject({ code: 'TRANSACTION_REJECTED', message: expect.stringContaining('was paid') });
  });

  test('--dry-run tells of a timelock, and exits with 1', async () => {
    const { programs } = await box.json(`upgrade ${NEXT} --dry-run`, 1);
    expect(programs[0].reasons[0]).toContain('allowed from block 100');
    expect(programs[0].suggestions[0]).toContain('advance --to-height 100');
  });

  test('execute, view and mapping print their values, and nothing else, on standard output', async () => {
    expect(await box.json('execute venue_registry open_venue 1u32 5u32')).toMatchObject({
      status: 'accepted',
      outputs: [],
    });
    expect((await box.spawn('view venue_registry.aleo seats_left 1u32')).stdout).toBe('5u32');
    expect(await box.json('mapping venue_registry seats 1u32')).toEqual({ value: '5u32', decoded: 5 });
    expect(await box.json('mapping venue_registry seats 2u32')).toEqual({ value: null, decoded: null });
  });

  test('env, accounts, list and logs describe the network', async () => {
    const { endpoint, consensusHeights } = await box.json('status');
    expect(await box.json('env')).toEqual({
      ENDPOINT: endpoint,
      NETWORK: 'testnet',
      PRIVATE_KEY: ACCOUNTS[0].privateKey,
      DEVNET: 'true',
      CONSENSUS_VERSION_HEIGHTS: consensusHeights.join(','),
    });
    const { accounts } = await box.json('accounts');
    expect(accounts.map((each) => each.address)).toEqual(ACCOUNTS.map((each) => each.address));
    expect(`${accounts[3].balance}u64`).toBe(
      await rest(endpoint, `program/credits.aleo/mapping/account/${ACCOUNTS[3].address}`),
    );
    expect((await box.json('list', 0, { cwd: box.path('box_office/src') })).networks).toMatchObject([
      { name: 'default', state: 'ready' },
    ]);
    const log = (await box.spawn('logs devnode --lines 500')).stdout;
    expect(log).toContain('POST /transaction/broadcast');
    expect(log).not.toContain('block/height/latest');
  });

  test('the dashboard shows the chain, and says that rounds need validators', async () => {
    await forced();
    const { type, keys, shows } = await terminal(box, { width: 160, height: 40 });
    await type('"$CLI" monitor');
    await shows(/rejected +upgrade +ticket_issuer\.aleo/);
    await shows('Rounds need validators');
    await shows('ticket_issuer.aleo/constructor failed at `assert.eq edition 0u16`');
    await shows(/venue_registry\.aleo +1 admin/);
    await shows('Log: devnode');
    await keys('q');
    await shows(/ready> *\n/);
  });

  test('deploy, save, upgrade, restore: the program is back at its edition, and can be upgraded again', async () => {
    await changed();
    box.write({
      'third/venue_registry.aleo': box.read('upgrades/venue_registry/venue_registry.aleo').replace('2u8', '3u8'),
    });
    const saved = await box.json('snapshot save before');
    expect(summary(await box.json('upgrade third'))).toEqual(['venue_registry.aleo upgrade 2']);

    await box.json('snapshot restore before');
    expect(await box.json('status')).toMatchObject({ state: 'ready', height: saved.height });
    expect(summary(await box.json('upgrade third'))).toEqual(['venue_registry.aleo upgrade 2']);
    await box.json('snapshot restore before');
    await box.json('snapshot delete before');
  });
});

test('clean refuses a running network, and removes a stopped one', async () => {
  expect((await box.error('clean')).code).toBe('NETWORK_RUNNING');
  await box.json('stop');
  expect(await box.json('clean')).toEqual({ name: 'default', removed: true });
  expect(existsSync(box.path('.devnet'))).toBe(false);
});
