import { expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { eventually, sandbox } from '../support/sandbox.js';
import { standInSnarkos } from '../support/stand-ins.js';

async function started(fault, env = {}) {
  const box = sandbox().write({ 'main.aleo': program('sent_program') });
  await box.json(`start --detach ${standInSnarkos(box, fault)}`, 0, { env });
  return box;
}

test('a node that demands proofs gets the proving builder, whose failed download is explained', async () => {
  const box = await started('proofs');
  const { error, stderr } = await box.json('deploy main.aleo', 1);
  expect(stderr).toContain('demands real proofs');
  expect(error).toMatchObject({
    code: 'PROVING_KEYS_UNAVAILABLE',
    message: expect.stringMatching(/the key https:\/\/\S+ could not be downloaded/),
  });
});

test("an aborted transaction gets the reason from the node's log, and an idle builder is let go", async () => {
  const box = await started('aborts', { ALEO_DEVNET_BUILDER_IDLE: '3' });
  const { programs, error } = await box.json('deploy main.aleo', 1);
  expect(programs[0].status).toBe('aborted');
  expect(error).toMatchObject({ code: 'TRANSACTION_ABORTED', message: expect.stringContaining('the block is full') });
  expect(await box.json(`tx ${programs[0].transactionId}`)).toMatchObject({
    status: 'aborted',
    height: 5,
    kind: 'unknown',
    reason: 'the block is full',
    fee: 0,
  });
  await eventually(async () => expect((await (await box.open()).status()).builderPid).toBeNull());
});

test('a builder that hangs is reported and ended', async () => {
  const box = await started('none', { ALEO_DEVNET_BUILDER_TIMEOUT: '0.05' });
  expect(await box.error('deploy main.aleo')).toMatchObject({
    code: 'BUILDER_FAILED',
    message: expect.stringContaining('did not finish'),
  });
  expect((await box.json('status')).builderPid).toBeNull();
});
