import { expect, test } from 'vitest';
import { describeRuntimeContract, expectOneChain } from '../support/contract.js';
import { describeMainJob } from '../support/main-job.js';
import { expectResumesAfterKill } from '../support/resume.js';
import { FAST_HEIGHTS, rest, sharedSandbox, summary } from '../support/sandbox.js';

const box = sharedSandbox();

describeMainJob(box, `--validators 4 --consensus-heights ${FAST_HEIGHTS}`, () => {
  test("a forced upgrade is rejected, with snarkOS's own reason", async () => {
    expect((await box.error('upgrade --force')).message).toContain(
      'ticket_issuer.aleo/constructor failed at `assert.eq edition 0u16',
    );
  });

  test('a deploy killed after a broadcast pays no fee twice', async () =>
    expectResumesAfterKill(box, await box.open(), 'after'));

  test('deploy, save, upgrade, restore: the program is at edition 0, and can be upgraded again', async () => {
    const net = await box.open();
    box.write({ 'next/main.aleo': box.read('after/killed_after_0.aleo').replace('1u32', '2u32') });
    await net.snapshots.save('deployed');
    await net.upgrade('next');
    await net.snapshots.restore('deployed');
    expect(await net.edition('killed_after_0')).toBe(0);
    expect(summary(await net.upgrade('next'))).toEqual(['killed_after_0.aleo upgrade 1']);
  });

  describeRuntimeContract(box);
});

test('with every process killed, each confirmed transaction is there after start', async () => {
  const net = await box.open();
  const { transactionId } = await net.fund(7, 1);
  const { supervisorPid, nodes } = await net.status();
  for (const pid of [supervisorPid, ...nodes.map((node) => node.pid)]) process.kill(pid, 'SIGKILL');

  const started = await box.json('start --detach --no-warm-builder');
  for (const { endpoint } of started.nodes)
    expect((await rest(endpoint, `transaction/confirmed/${transactionId}`)).status).toBe('accepted');
  await expectOneChain(net);
});
