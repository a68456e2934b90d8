// Seeded calls, reverts, sets and kills on the devnode, held against a model of what its chain must be.
import { fileURLToPath } from 'node:url';
import { Devnet } from '../../dist/index.js';
import { rest } from '../lib/workbench.js';
import { inArena } from './arena.js';
import { Dice } from './devnode/dice.js';
import { callsIn } from './devnode/history.js';
import { Model } from './devnode/model.js';
import { step } from './devnode/step.js';
import { Tally } from './tally.js';

const PROGRAM_FILE = fileURLToPath(new URL('devnode/soak_ledger.aleo', import.meta.url));

export function run(minutes = 15, seed = 1) {
  // A call whose node stays down after a crash loop must give up before it counts as hung.
  process.env.ALEO_DEVNET_CONFIRM_TIMEOUT = '60';
  return inArena(async (arena) => {
    // One object serves the whole run, so that whatever it remembers must stay true across restarts.
    const net = await Devnet.start({ ...arena.location, deploy: [PROGRAM_FILE] });
    const first = await net.status();
    arena.assertSees(first);
    const model = new Model(first.height, (await rest(first.nodes[0].endpoint, 'block/latest')).block_hash);
    const tally = { operations: new Tally(), kills: new Tally(), endings: new Tally() };
    const world = { arena, net, model, tally, dice: new Dice(seed), durations: new Map() };

    let steps = 0;
    for (const end = Date.now() + minutes * 60_000; Date.now() < end; steps++) await step(world);

    await net.stop();
    await Devnet.start(arena.location);
    const status = await net.status();
    await model.settle(status.nodes[0].endpoint, { histories: [model.history], calls: [], replacements: [] });
    await model.assertShown(net, status, [...model.landed.values()]);
    console.log(`${steps} steps: ${tally.operations}.\nKills: ${tally.kills}.\nCut short by: ${tally.endings}.`);
    const [kept, reverted] = [callsIn(model.history).length, model.reverted.length];
    console.log(
      `After a last restart the chain has its ${kept} calls, and none of the ${reverted} that were reverted.`,
    );
  });
}
