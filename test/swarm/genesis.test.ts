import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { placeGenesis } from '../../src/engines/snarkos/genesis.js';
import { eventually, ownPorts, rest, ROOT, sandbox, SNARKOS } from '../support/sandbox.js';

// This runs beside the swarm for its network, on which a snarkOS that misses its block can download nothing.

const rows = readFileSync(join(ROOT, 'templates/genesis/index.tsv'), 'utf8').split('\n');
const hashes = new Map(
  rows
    .map((row) => row.split('\t'))
    .flatMap(([network, count, , hash]) => (network === 'testnet' ? [[Number(count), hash]] : [])),
);

test('testnet has a genesis block for every committee from 4 to 40', () => {
  expect([...hashes.keys()]).toEqual(Array.from({ length: 37 }, (_, index) => index + 4));
});

test.each([11, 40])('snarkOS opens the shipped block for %i validators', async (count) => {
  const { tmp } = sandbox();
  const { first } = ownPorts();
  await placeGenesis(tmp, 'testnet', count);
  const line = `start --nodisplay --noupdater --logfile /dev/null --network 1 --client --dev 0 --dev-num-validators ${count}
    --ledger-storage ledger --node-data-storage data --rest 127.0.0.1:${first} --node 127.0.0.1:0 --peers 127.0.0.1:1`;
  const node = execa(SNARKOS, line.split(/\s+/), { cwd: tmp, env: { TMPDIR: tmp, HOME: tmp }, reject: false });
  try {
    const block = await eventually(() => rest(`http://127.0.0.1:${first}`, 'block/0'));
    expect(block.block_hash).toBe(hashes.get(count));
    expect(Object.keys((await rest(`http://127.0.0.1:${first}`, 'committee/latest')).members)).toHaveLength(count);
  } finally {
    node.kill('SIGKILL');
    await node;
  }
});
