// Seeded faults on four validators under load.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { Devnet } from '../../dist/index.js';
import { rest, until } from '../lib/workbench.js';
import { inArena } from './arena.js';
import { assertOneChain } from './networks.js';
import { Tally } from './tally.js';

const VALIDATORS = 4;

async function pidsOf(net) {
  return (await net.status()).nodes.map((node) => node.pid);
}

const FAULTS = {
  kill: (net, node) => net.node(`validator-${node}`).kill(),
  restart: (net, node) => net.node(`validator-${node}`).restart(),
  async pause(net, node, lasts) {
    await net.node(`validator-${node}`).pause();
    await sleep(lasts * 1000);
    await net.node(`validator-${node}`).resume();
  },
  async 'crash of all'(net) {
    for (const pid of (await pidsOf(net)).filter(Boolean)) process.kill(pid, 'SIGKILL');
  },
  // Behind the supervisor's back, so that only its silence tells.
  async freeze(net, node) {
    const pid = (await pidsOf(net))[node];
    process.kill(pid, 'SIGSTOP');
    await until(async () => !(await pidsOf(net)).includes(pid), 120);
  },
};

/** Each kind comes once before any comes again. */
function schedule(seed) {
  const sample = (arbitrary) => fc.sample(fc.noBias(arbitrary), { seed, numRuns: 1000 });
  const kinds = sample(fc.shuffledSubarray(Object.keys(FAULTS), { minLength: Object.keys(FAULTS).length })).flat();
  const moments = fc.record({
    node: fc.nat(VALIDATORS - 1),
    lasts: fc.integer({ min: 2, max: 12 }),
    calm: fc.integer({ min: 3, max: 20 }),
    // After the others, the next fault may meet a network that has not yet healed.
    mustHeal: fc.constantFrom(true, true, true, false),
  });
  return sample(moments).map((moment, index) => ({ ...moment, kind: kinds[index] }));
}

/** Gives the last block of each node that answers. */
async function tipsOf(net) {
  const tipOf = async ({ endpoint }) => {
    const { header, block_hash: hash } = await rest(endpoint, 'block/latest');
    return { height: header.metadata.height, hash };
  };
  return (await Promise.all((await net.status()).nodes.map((node) => tipOf(node).catch(() => [])))).flat();
}

function allReach(net, least) {
  const haveReached = ({ nodes }) => nodes.every(({ height }) => height !== null && height >= least);
  return until(async () => haveReached(await net.status()) || sleep(500), 300);
}

async function assertHolds(endpoint, ids, tips) {
  for (const id of ids) assert.equal((await rest(endpoint, `transaction/confirmed/${id}`)).status, 'accepted', id);
  for (const { height, hash } of tips)
    assert.equal((await rest(endpoint, `block/${height}`)).block_hash, hash, `block ${height} was replaced`);
}

export function run(minutes = 15, seed = 1) {
  return inArena(async (arena) => {
    const net = await Devnet.start({ ...arena.location, validators: VALIDATORS });
    arena.assertSees(await net.status());
    let end;
    const onProgress = ({ type }) => void (type === 'load' && (end ??= Date.now() + minutes * 60_000));
    const loading = net.load({ rate: 1, duration: minutes * 60, onProgress });
    await Promise.race([loading, until(() => end)]);

    const [faults, tips] = [new Tally(), []];
    const disturb = async () => {
      for (const { kind, node, lasts, calm, mustHeal } of schedule(seed)) {
        if (Date.now() > end) return;
        tips.push(...(await tipsOf(net)));
        console.log(`${new Date().toISOString()} block ${tips.at(-1).height}: ${kind}, validator-${node}`);
        await FAULTS[kind](net, node, lasts);
        faults.add(kind);
        const least = mustHeal ? Math.max(...tips.map(({ height }) => height), (await net.status()).height) + 1 : 0;
        await sleep(calm * 1000);
        await allReach(net, least);
      }
    };
    const [{ ids, sent, accepted, lost, warnings }] = await Promise.all([loading, disturb()]);
    console.log(
      `${faults}. Of ${sent} sent, ${accepted} were accepted, and ${lost} died with a node before any block.`,
    );
    for (const warning of warnings) console.log(warning);

    await net.advance(3, { signal: AbortSignal.timeout(300_000) });
    const height = await assertOneChain(net);
    const { nodes } = await net.status();
    assert.equal(nodes.length, VALIDATORS);
    for (const { endpoint } of nodes) await assertHolds(endpoint, ids.accepted, tips);
    assert.equal(accepted + lost, sent, 'valid transfers were refused, rejected or aborted');
    assert.ok(accepted > sent / 2, 'most of the load was lost');
    console.log(`One chain at block ${height}. Every node has each accepted transaction, and each tip that was seen.`);
  });
}
