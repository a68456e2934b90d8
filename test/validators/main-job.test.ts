import { cpSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeRuntimeContract, expectOneChain } from '../support/contract.js';
import { describeMainJob } from '../support/main-job.js';
import { prerequisite } from '../support/prerequisite.js';
import { expectResumesAfterKill } from '../support/resume.js';
import { eventually, rest, sharedSandbox, summary } from '../support/sandbox.js';

const box = sharedSandbox();

// In a whole run this starts warm, from the chain of docker/validators.
describeMainJob(box, '--validators 4', (changed) => {
  test("a forced upgrade is rejected, with snarkOS's own reason", async () => {
    await changed();
    expect((await box.error('upgrade --force')).message).toContain(
      'ticket_issuer.aleo/constructor failed at `assert.eq edition 0u16',
    );
  });

  const resumed = prerequisite('a deploy killed after a broadcast pays no fee twice', async () =>
    expectResumesAfterKill(box, await box.open(), 'after'),
  );

  test('deploy, save, upgrade, restore: the program is at edition 0, and can be upgraded again', async () => {
    await resumed();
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

async function killEveryProcess(net) {
  const { supervisorPid, nodes } = await net.status();
  for (const pid of [supervisorPid, ...nodes.map((node) => node.pid)]) process.kill(pid, 'SIGKILL');
}

async function expectKeptAfterStart(net, transactionId) {
  const started = await box.json('start --detach --no-warm-builder');
  for (const { endpoint } of started.nodes)
    expect((await rest(endpoint, `transaction/confirmed/${transactionId}`)).status).toBe('accepted');
  await expectOneChain(net);
  return started;
}

test('with every process killed, each confirmed transaction is there after start', async () => {
  const net = await box.open();
  const { transactionId } = await net.fund(7, 1);
  await killEveryProcess(net);
  await expectKeptAfterStart(net, transactionId);
});

test('after a crash that left one node ahead, all go on from its ledger', async () => {
  const net = await box.open();
  const chainOf = (index) => box.path(`.devnet/default/chain/validator-${index}`);
  await net.stop();
  cpSync(`${chainOf(0)}/ledger`, box.path('earlier/ledger'), { recursive: true });
  expect((await box.json('start --detach --no-warm-builder')).stderr).not.toContain('furthest ledger');
  const { transactionId } = await net.fund(7, 1);
  await expectOneChain(net);
  await killEveryProcess(net);
  await eventually(() => expect(box.processes()).toEqual([]));
  // A real crash leaves three behind only if it comes within moments of a commit.
  for (const index of [0, 1, 2]) {
    rmSync(chainOf(index), { recursive: true });
    cpSync(box.path('earlier'), chainOf(index), { recursive: true });
  }
  box.write({ '.devnet/default/chain/in-flight.json': 'a note' });

  expect((await expectKeptAfterStart(net, transactionId)).stderr).toContain('furthest ledger');
  expect(box.read('.devnet/default/chain/in-flight.json')).toBe('a note');
});
