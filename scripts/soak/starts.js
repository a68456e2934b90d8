// Four validators, started 20 times in a row.
import assert from 'node:assert/strict';
import { seconds, spread } from '../lib/workbench.js';
import { withNetwork } from './networks.js';

export async function run() {
  const times = [];
  for (let round = 0; round < 20; round++) {
    const ready = async (net) => assert.equal((await net.status()).state, 'ready');
    times.push(await seconds(() => withNetwork({ validators: 4, warmBuilder: false }, ready)));
  }
  console.log(`20 of 20 starts were ready; seconds to start and stop: ${spread(times, 1)}`);
}
