// What a chain of 10,000 blocks costs, on the devnode.
import assert from 'node:assert';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Devnet } from '../../dist/index.js';
import {
  builderIdle,
  megabytes,
  newFolder,
  newWorkspace,
  openDashboard,
  seconds,
  spread,
  until,
} from '../lib/workbench.js';
import { SdkClients } from '../../test/support/sdk-clients.js';
import { FAN, openVenue, sell, timesOf } from './calls.js';

const BLOCKS = 10_000;
const SALES = 100;

async function makeChain(file) {
  const net = await Devnet.start({ cwd: newWorkspace(), deploy: ['.'] });
  try {
    await openVenue(net);
    for (let sale = 1; sale <= SALES; sale++) {
      await sell(net);
      await net.advance({ toHeight: (sale * BLOCKS) / SALES });
    }
    await net.snapshots.save(file);
  } finally {
    await net.stop();
  }
}

async function report(name, work) {
  console.log(`  ${name}: ${(await seconds(work)).toFixed(2)} s`);
}

async function measureDashboard(cwd) {
  const { tmux, pid } = await openDashboard(cwd, 200, 50);
  try {
    await report('the dashboard, to its first screen', () =>
      until(async () => /\b10,?000\b/.test(await tmux('capture-pane', '-p')), 120),
    );
    await sleep(5000);
    console.log(`  its memory: ${megabytes(pid).toFixed(0)} MB`);
  } finally {
    await tmux('kill-server');
  }
}

async function measureScanner(net) {
  const status = await net.status();
  const sdk = new SdkClients(status);
  try {
    await sdk.scanner(FAN, 'register', 0);
    const query = async () => assert.equal((await sdk.scanner(FAN, 'findRecords', { unspent: true })).length, SALES);
    await report("the scanner's first query, with the SDK's decrypting", query);
    const body = JSON.stringify({ uuid: await sdk.scanner(FAN, 'computeUUID'), unspent: true });
    const ask = () => fetch(`${status.endpoint}/testnet/records/owned`, { method: 'POST', body });
    await report('its second query (target: under 0.2 s)', async () =>
      assert.equal((await (await ask()).json()).length, SALES),
    );
    await report("the same, with the SDK's decrypting", query);
  } finally {
    sdk.close();
  }
}

/** Making the chain takes most of the time, so it is kept in `kept`, if that is given, for the next run. */
export async function measureLongChain(kept) {
  const snapshot = resolve(kept ?? join(newFolder(), 'long.snapshot'));
  if (!existsSync(snapshot)) await makeChain(snapshot);
  const cwd = newFolder();
  let net, mark;
  console.log(`${BLOCKS} blocks, with ${SALES} sales among them:`);
  await report('a start from its snapshot', async () => (net = await Devnet.start({ cwd, storage: cwd, snapshot })));
  try {
    await builderIdle(cwd);
    await measureDashboard(cwd);
    const records = async () => assert.equal((await net.records({ as: 1 })).length, SALES);
    await report('records, the first time', records);
    await report('records again', records);
    await measureScanner(net);
    await report('a checkpoint', async () => (mark = await net.checkpoint()));
    console.log(`  sell: ${spread(await timesOf(10, () => sell(net)))} s`);
    await report('a revert', () => mark.revert());
    await report('records after it', records);
    const { nodes, supervisorPid, height } = await net.status();
    assert.equal(height, BLOCKS);
    console.log(
      `  node ${megabytes(nodes[0].pid).toFixed(0)} MB, supervisor ${megabytes(supervisorPid).toFixed(0)} MB`,
    );
  } finally {
    await net.stop();
  }
}
