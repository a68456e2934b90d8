import { devnetTest, expect } from 'aleo-devnet/vitest';

// This runs once, on a network with the programs of devnet.yaml. Each test starts from the state that it leaves.
const test = devnetTest(async (net) => ({ user: await net.newSigner() }));

test('every program is on the chain', async ({ net }) => {
  const programs = net.started?.programs ?? [];

  expect(programs).not.toHaveLength(0);
  for (const { id } of programs) expect(await net.edition(id)).not.toBeNull();
});

// Call your own programs like this. `npx aleo-devnet types` makes those calls typed.
test('a failure says why', async ({ net, fixture: { user } }) => {
  const tooMuch = 2n ** 60n;
  const { outputs } = await net.execute('credits', 'transfer_public_to_private', [user, 5], { as: user });

  await expect(net.execute('credits', 'transfer_private', [...outputs, user, 6], { as: user })).toHalt('underflow');
  await expect(net.execute('credits', 'transfer_public', [user, tooMuch], { as: user })).toBeRejected('credits.aleo');
});
