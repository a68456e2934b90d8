import { Devnet } from 'aleo-devnet';
import { afterAll, beforeAll, expect, test } from 'vitest';

const MINUTES = 60_000;
let net: Devnet;

// A throwaway network, with the settings and the programs of devnet.yaml.
beforeAll(async () => void (net = await Devnet.start()), 5 * MINUTES);
afterAll(() => net?.stop(), MINUTES);

test('a sale takes a seat and gives a ticket', { timeout: 3 * MINUTES }, async () => {
  const fan = await net.address('fan');
  await net.execute('venue_registry.aleo', 'open_venue', ['1u32', '5u32']);
  await net.execute('ticket_pricing.aleo', 'set_price', ['1u32', '100u64']);

  const { outputs } = await net.execute('box_office.aleo', 'sell', [fan, '1u32']);

  expect(outputs[0]).toContain(`owner: ${fan}`);
  expect(await net.mapping('box_office.aleo', 'takings', '1u32')).toBe('110u64');
  expect(await net.view('venue_registry.aleo', 'seats_left', ['1u32'])).toEqual(['4u32']);
});
