import { expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { ACCOUNTS, rest, sandbox } from '../support/sandbox.js';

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
  expect((await run(`--deploy b.aleo --deploy a.aleo ${substitute}`)).hit).toBe(false);
  expect((await run(`${usual} --consensus-version 17`)).hit).toBe(false);
  box.write({ 'a.aleo': program('first_program', { ...owned, version: 2 }) });
  expect(await run(usual)).toMatchObject({ hit: false, text: expect.stringContaining('2u32') });
});
