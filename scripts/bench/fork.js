// A start and a call on a fork that runs from its file, against the same on a plain chain.
import assert from 'node:assert';
import { rmSync } from 'node:fs';
import { Devnet } from '../../dist/index.js';
import { newWorkspace } from '../lib/workbench.js';
import { FAN } from './calls.js';
import { printTable, time } from './timings.js';

const OPEN = ['venue_registry', 'open_venue', ['1u32', '100u32']];
const PRICE = ['ticket_pricing', 'set_price', ['1u32', '100u64']];
const SELL = ['box_office', 'sell', [FAN.address, '1u32']];
const WORK = 'A start and a call, on a fork from its file';

async function startAndSell(name, options) {
  let net;
  const work = async () => {
    net = await Devnet.start({ ...options, throwaway: true });
    await net.execute(...SELL);
  };
  const hasSold = async () => assert.equal(await net.mapping('box_office', 'takings', '1u32'), '110u64');
  try {
    await (name ? time(name, work, hasSold) : work().then(hasSold));
  } finally {
    await net?.stop();
  }
}

/** The plain chain starts from a snapshot, which gives it the state that the fork has from its file. */
export async function measureFork(rounds) {
  const cwd = newWorkspace();
  const forked = { cwd, deploy: [], forkPrograms: ['box_office.aleo'], forkFile: 'fork.json' };
  const plain = { cwd, deploy: [], snapshot: './origin.snapshot' };
  try {
    const origin = await Devnet.start({ cwd, deploy: ['.'] });
    try {
      for (const call of [OPEN, PRICE]) await origin.execute(...call);
      await origin.snapshots.save(plain.snapshot);
      await startAndSell(undefined, { ...forked, fork: (await origin.status()).endpoint });
    } finally {
      await origin.stop();
    }
    for (let round = 0; round < rounds; round++) {
      await startAndSell('plain', plain);
      await startAndSell(WORK, forked);
    }
    printTable([[WORK, 1.2, ['plain']]], 'No fork');
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
