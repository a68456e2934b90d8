import { Devnet } from 'aleo-devnet';
import { afterAll, beforeAll, expect, test } from 'vitest';

const MINUTES = 60_000;
let net: Devnet;

// A throwaway network, with the settings and the programs of devnet.yaml.
beforeAll(async () => void (net = await Devnet.start()), 5 * MINUTES);
afterAll(() => net?.stop(), MINUTES);

// For your own tests: net.execute(program, name, inputs), net.view(…) and net.mapping(program, name, key).
test('every program is on the chain', async () => {
  const programs = net.started?.programs ?? [];

  expect(programs).not.toHaveLength(0);
  for (const { id } of programs) expect(await net.edition(id)).not.toBeNull();
});
