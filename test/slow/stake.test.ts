import { beforeAll, expect, test } from 'vitest';
import { prerequisite } from '../support/prerequisite.js';
import { ACCOUNTS, failureOf, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
const address = (index) => ACCOUNTS[index].address;
const micro = (credits) => Math.round(credits * 1e6);
const members = async () => (await net.stake.show()).members.map(({ account }) => account);
const balanceOf = async (index) => parseInt(await net.mapping('credits', 'account', address(index)));
let net;

async function warningsOf(change) {
  const warnings = [];
  await change({ onProgress: (event) => event.type === 'warning' && warnings.push(event.message) });
  return warnings;
}

/** The change is refused with no block made, and the chain does not take the same call when it is sent as it is. */
async function expectRefusal(change, message, [name, inputs, as]) {
  const { height } = await net.status();
  expect(await failureOf(change())).toMatchObject({ code: 'INVALID_CALL', message: expect.stringMatching(message) });
  expect((await net.status()).height).toBe(height);
  expect((await failureOf(net.execute('credits', name, inputs, { as }))).message).toMatch(/rejected|halt/);
}

const refusesBond = (credits, options, message) =>
  expectRefusal(() => net.stake.bond(credits, options), message, [
    'bond_validator',
    [address(options.withdrawal ?? 0), micro(credits), options.commission ?? 0],
    options.as,
  ]);
const refusesDelegation = (to, credits, as, message) =>
  expectRefusal(() => net.stake.delegate(to, credits, { as }), message, [
    'bond_public',
    [address(to), address(as), micro(credits)],
    as,
  ]);

beforeAll(async () => {
  net = await box.start();
  // The devnode begins with five validators. Four stay.
  await net.stake.unbond(undefined, { as: 4 });
  await net.stake.delegate(40, 10_000_000);
});

const fifthBonded = prerequisite('what credits.aleo is sure to reject is refused first', async () => {
  await refusesBond(99, { as: 40 }, /100 credits of its own/);
  await refusesBond(100, { as: 40, withdrawal: 40 }, /both a validator and its withdrawal address/);
  await refusesBond(100, { as: 40, commission: 101 }, /cannot be 101%/);
  await refusesBond(100, { as: 49 }, /delegates to account 40/);
  await net.stake.bond(100, { as: 40 });
  await refusesBond(0.5, { as: 40 }, /1 credit or more/);
  await refusesBond(5, { as: 40, withdrawal: 1 }, /withdraws to account 0/);
  await refusesBond(5, { as: 40, commission: 7 }, /commission of 0%/);

  await refusesDelegation(42, 10_000, 42, /to itself/);
  await refusesDelegation(40, 0.5, 49, /1 credit or more/);
  await net.execute('credits', 'set_validator_state', [false], { as: 40 });
  await refusesDelegation(40, 10_000, 42, /closed to new delegators/);
  expect((await net.stake.delegate(40, 1)).status).toBe('accepted');
});

const partlyUnbonded = prerequisite('a validator that has unbonded any of its stake takes no delegation', async () => {
  await fifthBonded();
  expect(await warningsOf((call) => net.stake.unbond(5, { as: 3, ...call }))).toEqual([]);
  await refusesDelegation(3, 10_000, 42, /Account 3 is unbonding 5 credits/);
});

const evicted = prerequisite(
  "a delegator's unbond that evicts its validator is refused at four validators, and warned of above",
  async () => {
    await partlyUnbonded();
    expect(await warningsOf((call) => net.stake.unbond(undefined, { as: 3, ...call }))).toEqual([]);
    expect(await failureOf(net.stake.unbond(5000))).toMatchObject({
      code: 'TOO_FEW_VALIDATORS',
      message: expect.stringContaining('account 40 out of the committee'),
    });
    expect(await members()).toEqual([0, 1, 2, 40]);

    await net.stake.bond(10_000_000, { as: 41, withdrawal: 42 });
    expect(await warningsOf((call) => net.stake.unbond(5000, call))).toEqual([
      'This takes account 40 out of the committee, for too little stake',
    ]);
    expect(await members()).toEqual([0, 1, 2, 41]);
    await refusesBond(10_000, { as: 40 }, /cannot join the committee/);
  },
);

test('an unbond that takes more than was asked says so', async () => {
  await evicted();
  await net.stake.delegate(41, 20_000, { as: 42 });
  expect(await warningsOf((call) => net.stake.unbond(1, { as: 42, ...call }))).toEqual([
    expect.stringMatching(/unbonds all 20,000.* withdrawal address is also its validator's/),
  ]);
  expect(await net.mapping('credits', 'bonded', address(42))).toBeNull();
});

test('unbonded credits are claimed from their block on, by the library, the CLI and a step', async () => {
  await evicted();
  const claimOf = (index) => ['claim_unbond_public', [address(index)], 0];
  await expectRefusal(() => net.stake.claim({ as: 43 }), /no unbonded credits/, claimOf(43));
  const { suggestions } = await failureOf(net.stake.claim());
  await net.advance(Number(/advance (\d+)/.exec(suggestions[0])[1]) - 1);
  // The rejected call makes the one block that was lacking.
  await expectRefusal(() => net.stake.claim(), /1 more block first/, claimOf(49));
  const before = await balanceOf(49);
  await net.stake.claim();
  expect((await balanceOf(49)) - before).toBe(micro(5000));

  expect((await box.json('stake claim --as validator-3')).status).toBe('accepted');
  const steps = [{ stake: { claim: { as: 40 } } }, { stake: { bond: { credits: 10_000, as: 40 } } }];
  await box.write({ 'claim.yaml': { steps } }).json('apply claim.yaml');
  expect(await members()).toEqual([0, 1, 2, 40, 41]);
});
