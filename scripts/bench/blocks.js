// What an empty block costs with our genesis, and with the one that is built into the devnode.
import assert from 'node:assert';
import { Devnet } from '../../dist/index.js';
import { newFolder, rest } from '../lib/workbench.js';
import { printTable, time } from './timings.js';

const BLOCKS = 100;
const WORK = `${BLOCKS} empty blocks`;

async function timeBlocks(name, genesis) {
  const net = await Devnet.start({ cwd: newFolder(), genesis, warmBuilder: false });
  try {
    // A node's first block builds a hash table.
    const { height } = await net.advance(1);
    const { endpoint } = await net.status();
    const isThere = async () => assert.equal(await rest(endpoint, 'block/height/latest'), height + BLOCKS);
    await time(name, () => net.advance(BLOCKS), isThere);
  } finally {
    await net.stop();
  }
}

export async function compareBlocks(rounds) {
  for (let round = 0; round < rounds; round++) {
    await timeBlocks('stock', 'stock');
    await timeBlocks(WORK, 'small');
  }
  printTable([[WORK, 0.25, ['stock']]], 'Stock genesis');
}
