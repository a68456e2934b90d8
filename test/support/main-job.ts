import { beforeAll, expect, test } from 'vitest';
import { prerequisite } from './prerequisite.js';
import { ACCOUNTS, ownPorts, rest, summary } from './sandbox.js';

export const FIVE = ['release_council', 'venue_registry', 'ticket_issuer', 'ticket_pricing', 'box_office'].map(
  (name) => `${name}.aleo`,
);

/**
 * The product's main job, the same on every engine and runtime. `whileRunning` adds tests before the network is stopped.
 * It gets, as the caller does, the prerequisite that upgrades one program and leaves another changed and blocked.
 */
export function describeMainJob(box, startFlags, whileRunning = () => undefined) {
  const ports = ownPorts();
  let started, endpoint;

  beforeAll(async () => {
    started = await box.withSample().json(`start --detach ${ports.flags} ${startFlags} --deploy .`);
    ({ endpoint } = started);
  });

  test('start --deploy puts five programs on the chain, imports first', async () => {
    expect(started).toMatchObject({
      name: 'default',
      network: 'testnet',
      state: 'ready',
      consensusVersion: 19,
      endpoint: `http://127.0.0.1:${ports.first}`,
    });
    expect(summary(started)).toEqual(FIVE.map((id) => `${id} deploy 0`));
    expect(started.programs.map((each) => each.policy)).toEqual([
      'noupgrade',
      'admin',
      'noupgrade',
      'custom',
      'checksum',
    ]);
    for (const { id, transactionId, fee } of started.programs) {
      const { status, transaction } = await rest(endpoint, `transaction/confirmed/${transactionId}`);
      expect(status).toBe('accepted');
      expect(transaction.deployment.program).toContain(`program ${id};`);
      expect(transaction.fee.transition.inputs[0].value).toBe(`${fee}u64`);
    }
  });

  test('a second deploy sends nothing', async () => {
    const again = await box.json('deploy');
    expect(summary(again)).toEqual(FIVE.map((id) => `${id} skip 0`));
    expect(again.programs.map((each) => each.transactionId)).toEqual(FIVE.map(() => null));
  });

  const upgraded = prerequisite('an @admin program is blocked for account 1, and upgraded by account 0', async () => {
    box.change('venue_registry');
    expect((await box.error('deploy')).suggestions).toEqual(['run `aleo-devnet upgrade`']);

    const refused = await box.json('upgrade --as 1', 1);
    expect(refused.error.code).toBe('PLAN_BLOCKED');
    expect(refused.programs[1]).toMatchObject({
      action: 'blocked',
      transactionId: null,
      reasons: [expect.stringContaining(ACCOUNTS[0].address)],
    });
    expect(await rest(endpoint, 'program/venue_registry.aleo/latest_edition')).toBe(0);

    expect(summary(await box.json('upgrade'))).toContain('venue_registry.aleo upgrade 1');
    expect(await rest(endpoint, 'program/venue_registry.aleo/latest_edition')).toBe(1);
  });

  const changed = prerequisite('a changed @noupgrade program is blocked', async () => {
    await upgraded();
    const refused = await box.change('ticket_issuer').json('upgrade', 1);
    expect(summary(refused)).toContain('ticket_issuer.aleo blocked 0');
    expect(refused.error.message).toContain('@noupgrade');
  });

  whileRunning(changed);

  test('stop leaves nothing, and start finds the programs again', async () => {
    await upgraded();
    expect(await box.json('stop')).toMatchObject({ wasRunning: true });
    await box.expectNothingLeft(ports.all);
    expect(await box.json('status')).toMatchObject({ state: 'stopped', consensusVersion: 19 });

    expect(await box.json('start --detach --no-warm-builder')).toMatchObject({
      state: 'ready',
      from: 'stored',
      endpoint,
    });
    expect(await Promise.all(FIVE.map((id) => rest(endpoint, `program/${id}/latest_edition`)))).toEqual([
      0, 1, 0, 0, 0,
    ]);
  });

  return changed;
}
