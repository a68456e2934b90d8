import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, expect, test } from 'vitest';
import { program } from './programs.js';
import { ACCOUNTS, failureOf, ROOT, sandbox, sharedSandbox } from './sandbox.js';
import { watching } from './watching.js';

const SECRET = 'a-key-that-no-log-may-hold';
const SUITE = `import { devnetTest, expect } from 'aleo-devnet/vitest';
const test = devnetTest();
test.for([1, 2])('a venue opens in test %i', async (_, { net }) => {
  expect((await net.status()).engine).toBe('leo');
  expect(await net.mapping('venue_registry', 'seats', 1)).toBeNull();
  await net.execute('venue_registry', 'open_venue', [1, 5]);
});`;

/** What the leo engine owes, with the Leo that is on the PATH and has this many consensus versions. */
export function describeLeoEngine(versions) {
  const box = sharedSandbox()
    .withSample()
    .write({ '.env': `THEIR_KEY=${SECRET}` });
  const seats = (net) => net.mapping('venue_registry', 'seats', 1);
  let started;

  beforeAll(async () => {
    started = await box.json('start --detach --engine leo --deploy .');
  });

  test("it opens at Leo's newest version, is listed, and logs nothing of a .env", async () => {
    expect(started).toMatchObject({ engine: 'leo', state: 'ready', consensusVersion: versions, height: versions + 8 });
    expect(started.consensusHeights).toHaveLength(versions);
    const { engines } = await box.json('engine list');
    expect(engines.at(-1)).toMatchObject({ engine: 'leo', version: started.engineVersion, installed: true });
    expect(box.read('.devnet/default/logs/devnode.log')).not.toContain(SECRET);
    expect(JSON.parse(box.read('.devnet/default/network.json'))).toMatchObject({ format: 3, engine: 'leo' });
  });

  test('a rejection has its reason, and a checkpoint and a snapshot take the chain back', async () => {
    const net = await box.open();
    await net.snapshots.save('closed');
    await using mark = await net.checkpoint();
    expect(await failureOf(net.execute('box_office', 'sell', [ACCOUNTS[1], 1]))).toMatchObject({
      code: 'TRANSACTION_REJECTED',
      message: expect.stringMatching(/\.aleo\/\w+ failed at `get /),
    });
    for (const goBack of [() => mark.revert(), () => net.snapshots.restore('closed')]) {
      await net.execute('venue_registry', 'open_venue', [1, 5]);
      expect(await seats(net)).toBe('5u32');
      await goBack();
      expect(await seats(net)).toBeNull();
    }
    const other = await box.error('start --name other --engine devnode --snapshot closed');
    expect(other.message).toContain('engine leo, not devnode');
  });

  test('the stored chain keeps its engine, and holds blocks; of two spends of one record, one is aborted', async () => {
    await box.json('stop');
    expect(await box.json('start --detach --manual-blocks')).toMatchObject({ engine: 'leo', from: 'stored' });
    const net = await box.open();
    const [{ text }] = await net.records({ program: 'credits' });
    const spend = (amount) => net.execute('credits', 'transfer_private', [text, ACCOUNTS[1], amount], { wait: false });
    const sent = [await spend(1), await spend(2)];
    expect((await net.status()).pendingTransactions).toBe(2);
    await net.advance(1);
    expect((await net.wait(sent[0])).status).toBe('accepted');
    expect((await failureOf(net.wait(sent[1]))).code).toBe('TRANSACTION_ABORTED');
    await net.stop();
    await box.expectNothingLeft();
  });

  test('the test kit runs on it, from a chain that the cache keeps apart from those of the embedded devnode', async () => {
    const own = sandbox().withSample();
    own.write({ 'devnet.yaml': 'engine: leo\ndeploy: [.]', 'test/devnet.test.ts': SUITE, 'node_modules/.keep': '' });
    symlinkSync(ROOT, own.path('node_modules/aleo-devnet'));
    // Vite cannot run in a folder with a # in its name.
    const cwd = join(own.root, 'plain');
    cpSync(own.dir, cwd, { recursive: true });
    const vitest = join(ROOT, 'node_modules/.bin/vitest');
    expect((await execa(vitest, ['run', 'devnet.test'], { cwd, env: own.env })).stdout).toMatch(/2 passed/);
    const ids = (report) => report.programs.map(({ transactionId }) => transactionId);
    expect(ids((await own.start()).started)).toEqual(ids(started));
    expect(ids((await own.start({ name: 'embedded', engine: 'devnode' })).started)).not.toEqual(ids(started));
  });

  test('watch mode upgrades a program on it, on a chain that is held at a version', async () => {
    const own = sandbox().write({ 'main.aleo': program('watched_program') });
    const { child, next } = watching(
      own,
      'start --watch --json --engine leo --consensus-version 17 --deploy main.aleo',
    );
    expect(await next()).toMatchObject({ engine: 'leo', consensusVersion: 17 });
    expect((await next()).error).toBeUndefined();
    own.write({ 'main.aleo': program('watched_program', { version: 2 }) });
    expect((await next()).error).toBeUndefined();
    expect((await (await own.open()).execute('watched_program', 'main', [0])).outputs).toEqual(['2u32']);
    child.kill('SIGINT');
    await child;
  });
}
