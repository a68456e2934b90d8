// Ports, processes and files that are not ours are left alone.
import { once } from 'node:events';
import { cpSync, readdirSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { ownPorts, sandbox } from '../support/sandbox.js';

const START = 'start --detach --no-warm-builder';

async function occupy(port) {
  const server = createServer().listen(port, '127.0.0.1');
  const visits = [];
  server.on('connection', (socket) => visits.push(socket.destroy()));
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return visits;
}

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
  await (await box.start({ restPort: first })).stop();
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
  await using net = await box.start({ storage: 'data' });
  await net.advance(2);
  cpSync(box.path('data/.devnet'), box.path('copy/.devnet'), { recursive: true });
  expect(await box.json('stop -s copy')).toMatchObject({ wasRunning: false });
  await net.stop();

  expect(await box.json(`${START} -s data -c -y`)).toMatchObject({ height: 22 });
  expect(statSync(JSON.parse(box.read('data/.devnet/default/run.json')).controlDir).mode & 0o777).toBe(0o700);
  await box.json('stop -s data');
  await box.json('start -s data --clean-only');
  expect(readdirSync(box.path('data'), { recursive: true }).sort()).toEqual(['default', 'default/ledger', 'notes.txt']);
});
