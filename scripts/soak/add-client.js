// Adds a validator and then a client, again and again. Usage: node scripts/soak/add-client.js [RUNS]
// A run has stalled if it fails, or if the supervisor had to restart a node. Its logs are then kept.
import { cpSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Devnet } from '../../dist/index.js';
import { seconds, spread } from '../lib/workbench.js';

const runs = Number(process.argv[2] ?? 10);
if (!Number.isInteger(runs) || runs < 1) {
  console.error('Usage: node scripts/soak/add-client.js [RUNS]');
  process.exit(2);
}

/** A bond counts after a hundred rounds, so all runs share one. `addNode` reuses a bond that has no node. */
async function saveBondedChain(net) {
  await net.stake.bond(10_000_000, { as: 4 });
  while ((await net.stake.show()).changes.length > 0) await sleep(2000);
  await net.snapshots.save('bonded');
}

async function nodesByName(net) {
  return new Map((await net.status()).nodes.map((node) => [node.name, node]));
}

/** Gives the seconds that each node took, and what went wrong. */
async function addBoth(net) {
  const before = await nodesByName(net);
  const [took, troubles] = [{}, []];
  try {
    for (const role of ['validator', 'client']) took[role] = await seconds(() => net.addNode(role));
  } catch (error) {
    troubles.push(error.message);
  }
  for (const { name, restarts, lastFailure } of (await net.status()).nodes)
    if (restarts > (before.get(name)?.restarts ?? 0)) troubles.push(`${name} was restarted after ${lastFailure}`);
  return { took, troubles };
}

async function keepLogs(net) {
  const kept = mkdtempSync(join(tmpdir(), 'add-client-'));
  cpSync(join((await net.status()).folder, 'logs'), kept, { recursive: true });
  return kept;
}

const net = await Devnet.start({ config: false, validators: 4 });
try {
  await saveBondedChain(net);
  const times = [];
  let stalled = 0;
  for (let run = 1; run <= runs; run++) {
    if (run > 1) await net.snapshots.restore('bonded');
    const { took, troubles } = await addBoth(net);
    const steps = Object.entries(took).map(([role, time]) => `${role} in ${time.toFixed(1)} s`);
    if (took.client) times.push(took.client);
    if (troubles.length > 0) {
      stalled++;
      troubles.push(`logs in ${await keepLogs(net)}`);
    }
    console.log(`Run ${run}: ${[...steps, ...troubles].join('; ')}`);
  }
  console.log(
    `${stalled} of ${runs} runs stalled${times.length > 0 ? `; seconds for a client: ${spread(times, 1)}` : ''}`,
  );
  process.exitCode = stalled > 0 ? 1 : 0;
} finally {
  await net.stop();
}
