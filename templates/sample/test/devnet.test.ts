import { devnetTest, expect } from 'aleo-devnet/vitest';

// This runs once, on a network with the programs of devnet.yaml. Each test starts from the state that it leaves.
const test = devnetTest(async (net) => {
  await net.execute('venue_registry', 'open_venue', [1, 1]);
  await net.execute('ticket_pricing', 'set_price', [1, 100n]);
  return { fan: await net.address('fan') };
});

// Calls are typed by aleo-programs.d.ts. After changing a program, run `npx aleo-devnet types`.
test('a sale takes a seat and gives a ticket', async ({ net, fixture: { fan } }) => {
  const [ticket] = (await net.execute('box_office', 'sell', [fan, 1])).decoded;

  expect(ticket.owner).toBe(fan);
  expect(await net.records({ as: 'fan', program: 'ticket_issuer' })).toHaveLength(1);
  expect(await net.mapping('box_office', 'takings', 1, { decode: true })).toBe(110n);
  expect(await net.view('venue_registry', 'seats_left', [1], { decode: true })).toEqual([0]);
});

test('a full venue sells nothing', async ({ net, fixture: { fan } }) => {
  await net.execute('box_office', 'sell', [fan, 1]);

  await expect(net.execute('box_office', 'sell', [fan, 1])).toBeRejected('venue_registry.aleo/take_seat');
});

test('nobody spends more than a record holds', async ({ net }) => {
  const buyer = await net.newSigner();
  const { outputs } = await net.execute('credits', 'transfer_public_to_private', [buyer, 5], { as: buyer });

  await expect(net.execute('credits', 'transfer_private', [...outputs, buyer, 6], { as: buyer })).toHalt('underflow');
});
