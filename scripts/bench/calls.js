// What a test suite pays for its calls.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Devnet } from '../../dist/index.js';
import {
  builderIdle,
  cli,
  megabytes,
  newWorkspace,
  programTree,
  quantile,
  seconds,
  spread,
  TEMPLATES,
} from '../lib/workbench.js';

const TESTS = fileURLToPath(new URL('../../test', import.meta.url));
export const [SIGNER, FAN] = JSON.parse(readFileSync(join(TEMPLATES, 'accounts.json'), 'utf8'));
const SALE = [FAN.address, '1u32'];

export async function openVenue(net) {
  await net.execute('venue_registry', 'open_venue', ['1u32', '100000u32']);
  await net.execute('ticket_pricing', 'set_price', ['1u32', '100u64']);
}

export const sell = (net) => net.execute('box_office', 'sell', SALE);

export async function timesOf(rounds, work) {
  const times = [];
  for (let round = 0; round < rounds; round++) times.push(await seconds(() => work(round)));
  return times;
}

/** The same sale by the SDK's devnode builder, in a process that stays warm, and a broadcast. */
function sdkSeller(cwd, { endpoint, consensusHeights }) {
  const names = ['box_office', 'release_council', 'ticket_issuer', 'ticket_pricing', 'venue_registry'];
  const text = (name) => readFileSync(join(cwd, `build/${name}/${name}.aleo`), 'utf8');
  const programs = Object.fromEntries(names.map((name) => [`${name}.aleo`, text(name)]));
  const child = fork(join(TESTS, 'support/sdk-builder.js'), [consensusHeights.join()], { stdio: 'ignore' });
  const call = { program: 'box_office.aleo', name: 'sell', inputs: SALE, edition: 0 };
  return {
    end: () => child.kill(),
    async sell() {
      child.send({ endpoint, privateKey: SIGNER.privateKey, programs, ...call });
      const [{ body, error }] = await once(child, 'message');
      const request = { method: 'POST', body, headers: { 'content-type': 'application/json' } };
      if (error || !(await fetch(`${endpoint}/testnet/transaction/broadcast`, request)).ok) throw new Error(error);
    },
  };
}

export async function measureCalls() {
  const cwd = newWorkspace();
  const start = () => Devnet.start({ cwd, storage: cwd, deploy: ['.'], clearStorage: true });
  await (await start()).stop();
  const firsts = [];
  for (let round = 0; round < 5; round++) {
    const net = await start();
    firsts.push(await seconds(() => net.execute('venue_registry', 'open_venue', ['1u32', '5u32'])));
    await net.stop();
  }
  console.log(`First call after a warm start: ${spread(firsts)} s`);

  const net = await start();
  const sdk = sdkSeller(cwd, await net.status());
  try {
    await openVenue(net);
    await sdk.sell();
    const theirs = await timesOf(7, sdk.sell);
    await builderIdle(cwd);
    const ours = await timesOf(30, () => sell(net));
    const ratio = (quantile(ours, 0.5) / quantile(theirs, 0.5)).toFixed(3);
    console.log(`sell: ${spread(ours, 3)} s; the SDK's builder and a broadcast: ${spread(theirs)} s; ratio ${ratio}`);
    console.log(
      `sell from the CLI: ${spread(await timesOf(10, () => cli(cwd, `execute box_office sell ${SALE.join(' ')}`)))} s`,
    );
    const takings = await net.mapping('box_office', 'takings', '1u32');
    if (takings !== `${48 * 110}u64`) throw new Error(`48 sales took ${takings}`);
  } finally {
    sdk.end();
    await net.stop();
  }
}

export async function measureManyCalls() {
  const cwd = newWorkspace();
  const net = await Devnet.start({ cwd, storage: cwd, deploy: ['.', join(TESTS, 'fixtures/calls/small_sums.aleo')] });
  try {
    await openVenue(net);
    const { builderPid, supervisorPid } = await net.status();
    const halt = () => net.execute('small_sums', 'minus', [1, 2]).catch((error) => /underflow/.exec(error.message)[0]);
    for (let made = 400; made <= 2000; made += 400) {
      const times = await timesOf(400, (round) => (round % 10 === 9 ? halt() : sell(net)));
      const [builder, supervisor] = [builderPid, supervisorPid].map((pid) => megabytes(pid).toFixed(0));
      console.log(
        `${made} calls, a tenth halting: ${spread(times, 3)} s; builder ${builder} MB, supervisor ${supervisor} MB`,
      );
    }
    for (const kind of ['first', 'again']) {
      const took = await seconds(() => net.records({ as: 1 }));
      console.log(`records, 1,800 of them, ${kind}: ${took.toFixed(2)} s`);
    }
  } finally {
    await net.stop();
  }
}

export async function measureCrowdedChain() {
  const cwd = newWorkspace();
  const deploy = ['dyn_caller', 'doubler_impl'].map((name) => join(TESTS, `fixtures/calls/${name}.aleo`));
  const net = await Devnet.start({ cwd, deploy });
  try {
    const measure = async (others) => {
      const times = await timesOf(20, () => net.execute('dyn_caller', 'fixed', [4]));
      console.log(`A dynamic call beside ${others} other programs: ${spread(times, 3)} s`);
    };
    await measure(0);
    await net.deploy(programTree(200));
    await measure(200);
  } finally {
    await net.stop();
  }
}
