// What setting state costs, against a restart of the node.
import assert from 'node:assert';
import { setTimeout } from 'node:timers/promises';
import { Devnet } from '../../dist/index.js';
import { newWorkspace } from '../lib/workbench.js';
import { printTable, time } from './timings.js';

const RESTART = 'restart';
const [ONE, MANY] = ['One `set`', '10,000 entries at once'];
const TARGETS = [
  [ONE, 1.5, [RESTART]],
  [MANY, 2, [ONE]],
];

/** A node that has just started still builds its tables, which would count against the next piece of work. */
const settle = () => setTimeout(1000);

export async function measureSet(rounds) {
  for (let round = 0; round < rounds; round++) {
    const cwd = newWorkspace();
    const net = await Devnet.start({ cwd, storage: cwd, deploy: ['.'], warmBuilder: false });
    const seats = (key) => net.mapping('venue_registry', 'seats', key);
    const holds = (key, value) => async () => assert.equal(await seats(key), value);
    const entries = Array.from({ length: 10_000 }, (_, key) => ({
      ...{ program: 'venue_registry', mapping: 'seats' },
      ...{ key, value: key + 1 },
    }));
    try {
      await settle();
      await time(RESTART, () => net.node('devnode').restart());
      await settle();
      await time(ONE, () => net.set('venue_registry', 'seats', 1, 7), holds(1, '7u32'));
      await settle();
      await time(MANY, () => net.set(entries), holds(9999, '10000u32'));
    } finally {
      await net.stop();
    }
  }
  printTable(TARGETS, 'A restart, or one `set`');
}
