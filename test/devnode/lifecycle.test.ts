import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventually, ownPorts, sandbox } from '../support/sandbox.js';
import { expectEndsOnSignal, SIGNAL_CASES } from '../support/signals.js';

const START = 'start --detach --no-warm-builder';

async function occupy(port) {
  const server = createServer().listen(port, '127.0.0.1');
  const visits = [];
  server.on('connection', (socket) => visits.push(socket.destroy()));
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return visits;
}

describe('signals', () => {
  test.each(SIGNAL_CASES.filter(({ signal }) => signal === 'SIGKILL'))(
    '$signal to $target $moment start leaves nothing',
    (signalCase) => expectEndsOnSignal(sandbox(), '--verbosity 0', signalCase),
  );

  test('after a detached supervisor is killed, the next command ends its nodes', async () => {
    const box = sandbox();
    const ports = ownPorts();
    const { supervisorPid } = await box.json(`${START} ${ports.flags}`);
    expect((await box.json('doctor')).checks).toContainEqual(
      expect.objectContaining({ name: 'ports', status: 'ok', detail: '"default" is running, and has its own' }),
    );
    process.kill(supervisorPid, 'SIGKILL');
    await eventually(() => expect(box.processes()).toHaveLength(1));

    const { checks } = await box.json('doctor');
    expect(checks.find((each) => each.name === 'leftovers')).toMatchObject({
      status: 'warning',
      fix: 'aleo-devnet stop',
    });
    expect(await box.json('status')).toMatchObject({ state: 'stopped' });
    await box.expectNothingLeft(ports.all);
  });
});

describe("other people's things", () => {
  test('a named port that is taken is an error that names its holder, who is sent nothing', async () => {
    const [box, { first }] = [sandbox(), ownPorts()];
    const visits = await occupy(first);
    expect(await box.error(`${START} --rest-port ${first}`)).toMatchObject({
      code: 'PORT_IN_USE',
      message: expect.stringContaining(`(pid ${process.pid})`),
    });
    expect(visits).toEqual([]);
    await box.expectNothingLeft();
  });

  test('a stored port that is taken moves, and the new one is kept', async () => {
    const [box, { first }] = [sandbox(), ownPorts()];
    await (await box.start({ restPort: first, warmBuilder: false })).stop();
    await occupy(first);
    expect((await box.json(START)).endpoint).toBe(`http://127.0.0.1:${first + 10}`);
    await box.json('stop');
    expect(JSON.parse(box.read('.devnet/default/network.json')).ports.rest).toBe(first + 10);
  });

  test("a stale record that points at someone else's pid signals nobody", async () => {
    const box = sandbox();
    const bystander = execa('sleep', ['60'], { reject: false });
    onTestFinished(() => void bystander.kill());
    const stale = { pid: bystander.pid, startTime: 'long.ago' };
    box.write({ 'precious/file': 'mine' });
    box.write({
      '.devnet/default/run.json': {
        format: 1,
        folder: box.path('.devnet/default'),
        supervisor: stale,
        processes: [stale],
        controlDir: box.path('precious'),
      },
    });

    expect((await box.json('stop')).stderr).toContain(`pid ${bystander.pid}`);
    expect(bystander.exitCode ?? bystander.signalCode).toBeNull();
    expect(box.read('precious/file')).toBe('mine');
  });

  test("--clear-storage and clean remove only what we made, and a copy of a running network's folder is not that network", async () => {
    const box = sandbox().write({ 'data/notes.txt': 'mine', 'data/default/ledger': 'mine' });
    await using net = await box.start({ storage: 'data', warmBuilder: false });
    await net.advance(2);
    cpSync(box.path('data/.devnet'), box.path('copy/.devnet'), { recursive: true });
    expect(await box.json('stop -s copy')).toMatchObject({ wasRunning: false });
    await net.stop();

    expect(await box.json(`${START} -s data -c -y`)).toMatchObject({ height: 22 });
    expect(statSync(JSON.parse(box.read('data/.devnet/default/run.json')).controlDir).mode & 0o777).toBe(0o700);
    await box.json('stop -s data');
    await box.json('start -s data --clean-only');
    expect(readdirSync(box.path('data'), { recursive: true }).sort()).toEqual([
      'default',
      'default/ledger',
      'notes.txt',
    ]);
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
