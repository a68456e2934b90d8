import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { execa } from 'execa';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { withTemporaryBuilder } from '../../src/builder/temporary.js';
import { ChainClient } from '../../src/chain/client.js';
import { answerFor } from '../../src/engines/devnode/routes.js';
import { expectOneChain } from '../support/contract.js';
import {
  ACCOUNTS,
  eventually,
  failureOf,
  FAST_HEIGHTS,
  ownPorts,
  rest,
  ROOT,
  sharedSandbox,
} from '../support/sandbox.js';

const box = sharedSandbox();
const VALIDATORS = [0, 1, 2, 3].map((index) => `validator-${index}`);
const targets = join(box.dir, '.devnet/default/prometheus-targets.json');
let net;

beforeAll(async () => {
  net = await box.start({ validators: 4, consensusHeights: FAST_HEIGHTS });
});

/** Whose certificates the next blocks hold. */
async function authorsOfNext(count) {
  const { height } = await net.advance(count);
  const blocks = await rest((await net.status()).endpoint, `blocks?start=${height - count + 1}&end=${height + 1}`);
  const certificates = blocks.flatMap((block) => Object.values(block.authority.subdag.subdag).flat());
  return new Set(certificates.map((certificate) => certificate.batch_header.author));
}

test("Prometheus finds the validators, and answers each of the dashboard's queries", async () => {
  const config = join(box.root, 'prometheus.yml');
  const job = { job_name: 'aleo', scrape_interval: '1s', file_sd_configs: [{ files: [targets] }] };
  writeFileSync(config, JSON.stringify({ scrape_configs: [job] }));
  const address = `127.0.0.1:${ownPorts().first}`;
  const flags = { 'config.file': config, 'storage.tsdb.path': join(box.root, 'tsdb'), 'web.listen-address': address };
  const prometheus = execa(
    'prometheus',
    Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
    { reject: false },
  );
  onTestFinished(async () => void (prometheus.kill(), await prometheus));

  const { panels } = JSON.parse(readFileSync(join(ROOT, 'templates/grafana-dashboard.json'), 'utf8'));
  expect(panels).toHaveLength(8);
  await net.fund(20, 1);
  for (const { expr, legendFormat } of panels.flatMap((panel) => panel.targets)) {
    const query = new URLSearchParams({ query: expr.replaceAll('$devnet', 'default') });
    await eventually(async () => {
      const { result } = (await (await fetch(`http://${address}/api/v1/query?${query}`)).json()).data;
      const nodes = result.filter(({ value }) => Number(value[1]) >= 0).map(({ metric }) => metric.node);
      expect(nodes.toSorted(), expr).toEqual(legendFormat === '{{node}}' ? VALIDATORS : [undefined]);
    }, 60);
  }
});

/** As the devnode logs a transfer of too much. */
const OVERDRAWN =
  "Failed to finalize execute tx at1x - Failed to finalize 'credits.aleo/transfer_public' command (sub r3 r2 into r4;) at index 1: underflow";

test("what the gateway answers for the devnode, given this chain's facts, is what snarkOS answers", async () => {
  const { endpoint, consensusHeights, engineVersion } = await net.status();
  const transfer = { programId: 'credits.aleo', functionName: 'transfer_public' };
  const overdrawn = net.execute('credits', transfer.functionName, [ACCOUNTS[5].address, 2n ** 60n]);
  const { transactionId } = (await failureOf(overdrawn)).details;

  // Without a quorum the height stands still, and transactions stay in the pool.
  const paused = VALIDATORS.slice(2).map((name) => net.node(name));
  for (const node of paused) await node.pause();
  onTestFinished(async () => {
    for (const node of paused) await node.resume();
    await net.advance(2);
  });

  const identity = { network: 'testnet', consensusHeights };
  const client = ChainClient.forNode(endpoint, 'testnet');
  await withTemporaryBuilder(identity, undefined, async (build) => {
    // The library sends nothing to a stalled network. A node's last proposal may still take the first of ours.
    let pool;
    await eventually(async () => {
      const { built } = await build('execution', {
        ...transfer,
        ...{ endpoint, height: await client.height(), stateRoot: await client.stateRoot() },
        ...{ privateKey: ACCOUNTS[0].privateKey, inputs: [ACCOUNTS[5].address, '1u64'] },
        ...{ programs: [], readerKeys: [], priorityFee: 0, prove: false, isolated: false },
      });
      const headers = { 'content-type': 'application/json' };
      await fetch(`${endpoint}/testnet/transaction/broadcast`, { method: 'POST', headers, body: built.body });
      await setTimeout(3000);
      pool = await rest(endpoint, 'memoryPool/transactions');
      expect(pool).not.toEqual({});
    });

    const sources = {
      ...identity,
      engineVersion,
      build,
      client,
      held: async () => new Map(Object.entries(pool).map(([id, { data }]) => [id, data])),
      logEntry: () => OVERDRAWN,
    };
    for (const route of [
      ...['transactions', 'transmissions', 'solutions'].map((kind) => `memoryPool/${kind}`),
      ...['latest', 0, 1, 5, 100_000].map((height) => `committee/${height}`),
      `transaction/rejected/${transactionId}/reason`,
      'program/credits.aleo/amendment_count',
    ])
      expect(await answerFor(route, sources), route).toEqual(await rest(endpoint, route));
    const ofTheBuild = { git_commit: expect.any(String), git_branch: expect.any(String) };
    expect(await answerFor('version', sources)).toEqual({ ...(await rest(endpoint, 'version')), ...ofTheBuild });
    expect(await sources.client.memoryPool()).toEqual(Object.values(pool).map(({ data }) => data.id));
  });
});

test('a delayed validator misses its rounds while it stays connected, and takes part again afterwards', async () => {
  const slow = ACCOUNTS[1].address;
  await box.json('node delay validator-1 1');
  await eventually(async () => expect(await authorsOfNext(2)).toContain(slow));

  // Only the first delay restarts it. Until it was in step, the supervisor may have had to replace it too.
  const { nodes } = await net.status();
  box.write({ 'slow.yaml': 'steps:\n  - delay: { node: validator-1, ms: 4000 }' });
  await box.json('apply slow.yaml');
  expect((await net.status()).nodes[1]).toMatchObject({ delay: 4000, pid: nodes[1].pid });
  await net.advance(2);
  expect(await authorsOfNext(4)).toEqual(new Set([0, 2, 3].map((index) => ACCOUNTS[index].address)));
  const [metrics] = JSON.parse(readFileSync(targets, 'utf8'))[1].targets;
  expect(await (await fetch(`http://${metrics}/metrics`)).text()).toMatch(/^snarkos_bft_connected_total 3$/m);

  await net.node('validator-1').delay(0);
  await eventually(async () => expect(await authorsOfNext(2)).toContain(slow));
  await expectOneChain(net);
  expect((await net.status()).nodes[1].delay).toBeUndefined();
  expect((await box.error('node delay validator-1 60000', 2)).message).toContain('cannot be 60000 ms');
  await net.stop();
  expect(existsSync(targets)).toBe(false);
  await box.expectNothingLeft();
});
