import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { eventually, ownPorts, sandbox } from '../support/sandbox.js';
import { expectEndsOnSignal, SIGNAL_CASES } from '../support/signals.js';

const START = 'start --detach --no-warm-builder';

describe('signals', () => {
  test.each(SIGNAL_CASES.filter(({ signal }) => signal === 'SIGKILL'))(
    '$signal to $target $moment start leaves nothing',
    (signalCase) => expectEndsOnSignal(sandbox(), '--verbosity 0', signalCase),
  );

  test('after a detached supervisor is killed, the next command ends its nodes', async () => {
    const box = sandbox();
    const ports = ownPorts();
    const { supervisorPid, folder } = await box.json(`${START} ${ports.flags}`);
    expect((await box.json('doctor')).checks).toContainEqual(
      expect.objectContaining({ name: 'ports', status: 'ok', detail: '"default" is running, and has its own' }),
    );
    process.kill(supervisorPid, 'SIGKILL');
    await eventually(() => expect(box.processes()).toHaveLength(1));
    // A kill in the middle of a revert, or of a write to a record, leaves these.
    mkdirSync(join(folder, 'chain.old/devnode'), { recursive: true });
    for (const name of ['run.json.123', 'network.json.456']) writeFileSync(join(folder, name), '{');

    const { checks } = await box.json('doctor');
    expect(checks.find((each) => each.name === 'leftovers')).toMatchObject({
      status: 'warning',
      fix: 'aleo-devnet stop',
    });
    expect(await box.json('status')).toMatchObject({ state: 'stopped' });
    await box.expectNothingLeft(ports.all);
    expect(readdirSync(folder).sort()).toEqual(['chain', 'logs', 'network.json', 'supervisor.log']);
  });
});

test('of two starts of one name, one wins and the other attaches', async () => {
  const box = sandbox();
  const both = await Promise.all([box.json(START), box.json(START)]);
  expect(both[0].supervisorPid).toBe(both[1].supervisorPid);
  expect(both.filter((each) => each.from === 'running')).toHaveLength(1);
});

test('a stored chain refuses other settings, and is not harmed by a start that is refused', async () => {
  const box = sandbox();
  await box.json(`${START} --consensus-heights v19=500`);
  await box.json('stop');

  const error = await box.error(START, 2, { env: { CONSENSUS_VERSION_HEIGHTS: '0,1,2' } });
  expect(error).toMatchObject({
    code: 'SETTINGS_MISMATCH',
    message: expect.stringContaining('from CONSENSUS_VERSION_HEIGHTS'),
  });
  expect(error.suggestions[0]).toContain('--clear-storage');
  expect((await box.error(`${START} --validators 4`, 2)).message).toContain('engine devnode, not snarkos');
  await box.error(`${START} --clear-storage --consensus-heights 1,2`, 2);
  expect(await box.json(START)).toMatchObject({ from: 'stored', consensusVersion: 18 });
});

test('a network whose folder is deleted ends by itself', async () => {
  const box = sandbox();
  await box.json(START);
  await execa('rm', ['-rf', box.path('.devnet')]);
  await box.expectNothingLeft();
  expect(existsSync(box.path('.devnet/default/chain'))).toBe(false);
});

test('start --tmux opens the dashboard and the log on a server that stop ends', async () => {
  const box = sandbox();
  const { tmuxSocket } = await box.json('start --tmux --no-warm-builder');
  const tmux = async (...args) => (await execa('tmux', ['-S', tmuxSocket, ...args])).stdout;

  expect(await tmux('list-windows', '-F', '#{window_name}')).toBe('dashboard\ndevnode');
  await eventually(async () =>
    expect(await tmux('capture-pane', '-p', '-t', 'dashboard')).toContain('Rounds need validators'),
  );
  await eventually(async () => expect(await tmux('capture-pane', '-p', '-t', ':devnode')).toContain('Server running'));
  await box.json('stop');
  await box.expectNothingLeft();
});
