import { readdirSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { ACCOUNTS, printed, rest, sandbox } from '../support/sandbox.js';

test('a chain with programs is cached, and any change to them, their order or their accounts misses it', async () => {
  const box = sandbox().withOwnCache();
  const owned = { guard: [`assert.neq program_owner ${ACCOUNTS[9].address}`] };
  box.write({ 'a.aleo': program('first_program', owned), 'b.aleo': program('second_program') });
  const run = async (flags, yaml = 'accounts: { owner: 1 }') => {
    box.write({ 'devnet.yaml': yaml });
    const started = await box.json(`start --detach --clear-storage --no-warm-builder ${flags}`);
    const text = await rest(started.endpoint, 'program/first_program.aleo');
    await box.json('stop');
    const ids = started.programs.map((each) => each.transactionId);
    return { ids, text, hit: started.stderr.includes('cached chain with 2 programs') };
  };
  const substitute = `--substitute ${ACCOUNTS[9].address}=owner`;
  const usual = `--deploy a.aleo --deploy b.aleo ${substitute}`;

  const first = await run(usual);
  expect(first).toMatchObject({ hit: false, text: expect.stringContaining(ACCOUNTS[1].address) });
  expect(await run(usual)).toEqual({ ...first, hit: true });

  const otherAccount = await run(usual, 'accounts: { owner: 2 }');
  expect(otherAccount).toMatchObject({ hit: false, text: expect.stringContaining(ACCOUNTS[2].address) });
  // These two starts are ended once they have chosen their chain, which saves deploying on it.
  for (const [flags, cached] of [
    [`--deploy b.aleo --deploy a.aleo ${substitute}`, 'nothing'],
    [`${usual} --consensus-version 17`, undefined],
  ]) {
    const child = box.write({ 'devnet.yaml': 'accounts: { owner: 1 }' }).spawn(`start --clear-storage ${flags}`);
    const output = await printed(child, /Starting the nodes/);
    child.kill('SIGINT');
    await child;
    expect(/cached chain with (.*) deployed/.exec(output)?.[1], flags).toBe(cached);
  }
  box.write({ 'a.aleo': program('first_program', { ...owned, version: 2 }) });
  expect(await run(usual)).toMatchObject({ hit: false, text: expect.stringContaining('2u32') });
});

test('warm starts survive two first starts at once and a damaged copy, --cold ignores them, and the cache is bounded', async () => {
  const box = sandbox().withOwnCache();
  const chains = join(box.env.ALEO_DEVNET_CACHE_DIR, 'chains');
  const start = async (name, flags = '', env = {}) =>
    box.json(`start --detach --no-warm-builder --name ${name} ${flags}`.trim(), 0, { env });

  await Promise.all([start('a'), start('b')]);
  const [cached, ...others] = readdirSync(chains);
  expect(others).toEqual([]);
  const warm = await start('c');
  expect([warm.from, warm.height]).toEqual(['cache', 22]);
  expect(warm.stderr).toContain('Warm start');

  writeFileSync(join(chains, cached), readFileSync(join(chains, cached)).subarray(0, 5000));
  const mended = await start('d');
  expect([mended.from, mended.state]).toEqual(['genesis', 'ready']);
  expect(mended.stderr).toContain('damaged');

  expect((await start('e', '--cold')).from).toBe('genesis');
  const roomForOne = String((readFileSync(join(chains, cached)).length * 1.5) / 1e6);
  expect((await start('f', '--consensus-version 17', { ALEO_DEVNET_CACHE_LIMIT_MB: roomForOne })).from).toBe('genesis');
  expect(readdirSync(chains)).toEqual([expect.not.stringContaining(cached)]);
});

test('of starts that need one chain, the first makes it; if that is killed, or the cache cannot be locked, each makes its own', async () => {
  const box = sandbox().withOwnCache();
  const start = (name, file, more = '') =>
    box.spawn(`start --detach --json --no-warm-builder --name ${name} --deploy ${file}${more}`);
  const idsOf = async (child) => JSON.parse((await child).stdout).programs.map((each) => each.transactionId);
  const frozenMaker = async (name, file) => {
    const maker = start(name, file);
    await printed(maker, /Starting the nodes/);
    maker.kill('SIGSTOP');
    return [maker];
  };
  box.write(Object.fromEntries([1, 2, 3].map((version) => [`${version}.aleo`, program('shared_one', { version })])));

  const [maker] = await frozenMaker('maker', '1.aleo');
  const [waiter, impatient] = [start('waiter', '1.aleo'), start('impatient', '1.aleo')];
  await Promise.all([waiter, impatient].map((child) => printed(child, /Waiting for another start/)));
  impatient.kill('SIGINT');
  expect((await impatient).exitCode).toBe(130);
  maker.kill('SIGCONT');
  expect(await idsOf(waiter)).toEqual(await idsOf(maker));
  expect((await waiter).stderr).toContain('cached chain with 1 program');

  const [doomed] = await frozenMaker('doomed', '2.aleo');
  const heir = start('heir', '2.aleo');
  await printed(heir, /Waiting for another start/);
  // Its own time-out ends a start's wait too.
  const hurried = start('hurried', '2.aleo', ' --timeout 1');
  await printed(hurried, /Waiting for another start[^]*Starting the nodes/);
  hurried.kill('SIGINT');
  await hurried;
  doomed.kill('SIGKILL');
  expect(await idsOf(heir)).toEqual([expect.stringMatching(/^at1/)]);

  const locks = join(box.env.ALEO_DEVNET_CACHE_DIR, 'locks');
  expect(readdirSync(locks)).toEqual([]);
  rmdirSync(locks);
  writeFileSync(locks, '');
  expect(await idsOf(start('unlocked', '3.aleo'))).toEqual([expect.stringMatching(/^at1/)]);
});
