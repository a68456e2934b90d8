import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createServer, get } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { findOnPath } from '../../src/support/processes.js';
import { PURSE_AND_JAR as deploy } from '../support/calls.js';
import { ACCOUNTS, failureOf, ownPorts, rest, ROOT, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
const { first: restPort } = ownPorts();
const endpoint = `http://127.0.0.1:${restPort}`;
const ask = (route, options) => fetch(`${endpoint}/testnet/${route}`, options);
let net;

beforeAll(async () => {
  net = await box.start({ restPort, deploy, allowOrigins: ['https://app.example.com', 'chrome-extension://wallet'] });
});

test('it answers what the devnode lacks, from what the devnode tells', async () => {
  const { consensusHeights, engineVersion } = await net.status();
  expect(await rest(endpoint, 'version')).toEqual({
    version: engineVersion,
    git_commit: 'unknown',
    git_branch: 'unknown',
    latest_consensus_version: 19,
    consensus_heights: consensusHeights,
  });
  const { members, total_stake: total } = await rest(endpoint, 'committee/latest');
  const founders = (await rest(endpoint, 'block/0')).ratifications[0].committee;
  expect(Object.keys(members).sort()).toEqual(Object.keys(founders.members).sort());
  expect(Object.values(members).reduce((sum, [stake]) => sum + stake, 0)).toBe(total);
  expect(total).toBeGreaterThanOrEqual(founders.total_stake);
  expect(await (await ask('memoryPool/transactions')).json()).toEqual({});
  expect(await rest(endpoint, 'program/coin_purse.aleo/amendment_count')).toMatchObject({
    edition: 0,
    amendment_count: 0,
  });

  const { details } = await failureOf(net.execute('jar_of_marbles', 'take', [1]));
  expect(await rest(endpoint, `transaction/rejected/${details.transactionId}/reason`)).toEqual({
    ...{ type: 'finalize', program_id: 'jar_of_marbles.aleo', edition: 0, resource: 'take' },
    ...{ index: 0, command: 'get marbles[r0] into r1;' },
  });
});

test.each([
  ['http://localhost:5173', 200],
  ['https://app.example.com', 200],
  ['https://localhost.example.com', 403],
  ['chrome-extension://wallet', 200],
  ['chrome-extension://another', 403],
  ['null', 403],
])('a page from %s gets %i', async (origin, status) => {
  const answer = await ask('block/height/latest', { headers: { origin } });
  expect([answer.status, answer.headers.get('access-control-allow-origin')]).toEqual([
    status,
    status === 200 ? origin : null,
  ]);
});

test('a request under a foreign name is refused, with the flag that allows it', async () => {
  const askAs = async (host) => {
    const [answer] = await once(get(`${endpoint}/testnet/block/height/latest`, { headers: { host } }), 'response');
    return [answer.statusCode, (await json(answer)).message];
  };
  expect(await askAs('elsewhere.example')).toEqual([
    403,
    expect.stringContaining('--allow-origin http://elsewhere.example'),
  ]);
  expect([(await askAs('host.docker.internal'))[0], (await askAs('app.example.com'))[0]]).toEqual([200, 200]);
});

test('the committee of an earlier block is the one that it had, or is refused once stake has moved', async () => {
  const { height } = await net.status();
  const then = await rest(endpoint, 'committee/latest');
  expect(Object.keys(then)).toEqual(['id', 'starting_round', 'members', 'total_stake']);
  await net.execute('credits', 'set_validator_state', [false]);
  await net.advance(2);

  expect(JSON.stringify(await rest(endpoint, `committee/${height}`))).toBe(JSON.stringify(then));
  expect(await rest(endpoint, 'committee/5')).toMatchObject({ starting_round: 5 });
  expect(await rest(endpoint, 'committee/0')).toEqual((await rest(endpoint, 'block/0')).ratifications[0].committee);
  expect(await rest(endpoint, `committee/${height + 4}`)).toBeNull();
  expect((await rest(endpoint, `committee/${height + 3}`)).total_stake).toBeGreaterThan(then.total_stake);
  expect((await (await ask(`committee/${height + 2}`)).json()).message).toContain(
    `stake was moved in block ${height + 1}`,
  );
});

test('a body over the cap is refused, whether or not it says its length', async () => {
  const body = Buffer.alloc(9 * 2 ** 20, ' ');
  expect((await ask('transaction/broadcast', { method: 'POST', body })).status).toBe(413);
  const streamed = { method: 'POST', body: Readable.from([body]), duplex: 'half' };
  const answer = await ask('transaction/broadcast', streamed);
  // The node may refuse first, by its own lower cap. It would also refuse this body for being no transaction.
  expect([answer.ok, await answer.text()]).toEqual([false, expect.stringMatching(/bytes at most|length limit/)]);
  expect((await ask('block/height/latest')).ok).toBe(true);
});

test('it waits for a node that was killed, and says why when there is none', async () => {
  const { height } = await net.status();
  await net.node('devnode').kill();
  expect(await rest(endpoint, 'block/height/latest')).toBe(height);
  await net.node('devnode').stop();
  const answer = await ask('block/height/latest');
  expect([answer.status, (await answer.json()).message]).toEqual([503, expect.stringContaining('devnode is stopped')]);
  await net.node('devnode').start();
});

const PAGE = `
import * as sdk from '@provablehq/sdk/testnet.js';
globalThis.useTheChain = async ({ endpoint, heights, privateKey }) => {
  sdk.getOrInitConsensusVersionTestHeights(heights);
  const client = new sdk.AleoNetworkClient(endpoint);
  const manager = new sdk.ProgramManager(endpoint);
  manager.setAccount(new sdk.Account({ privateKey }));
  const call = { programName: 'coin_purse.aleo', functionName: 'count', inputs: ['21u64'], priorityFee: 0, privateFee: false };
  const id = await client.submitTransaction(await manager.buildDevnodeExecutionTransaction(call));
  const { members } = await client.getLatestCommittee();
  return { status: (await client.getConfirmedTransaction(id)).status, height: await client.getLatestHeight(), members };
};`;

test('a web page on localhost reads and broadcasts with the SDK', async () => {
  const { outputFiles } = await build({
    stdin: { contents: PAGE, resolveDir: ROOT },
    bundle: true,
    format: 'esm',
    write: false,
  });
  const site = createServer((request, response) => {
    const type = { '/page.js': 'text/javascript', '/aleo_wasm.wasm': 'application/wasm' }[request.url] ?? 'text/html';
    // The SDK's memory is shared, which a browser allows only on an isolated page.
    const isolation = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };
    response.writeHead(200, { 'content-type': type, ...isolation });
    if (type === 'application/wasm')
      createReadStream(join(ROOT, 'node_modules/@provablehq/wasm/dist/testnet/aleo_wasm.wasm')).pipe(response);
    else response.end(type === 'text/html' ? '<script type="module" src="/page.js"></script>' : outputFiles[0].text);
  });
  await once(site.listen(0, '127.0.0.1'), 'listening');
  const browser = await chromium.launch({
    executablePath: findOnPath('chromium'),
    args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1'],
  });
  onTestFinished(() => Promise.all([browser.close(), site.close()]));
  const page = await browser.newPage();
  await page.goto(`http://localhost:${site.address().port}/`);
  await page.waitForFunction('globalThis.useTheChain', null, { timeout: 120_000 });

  const { consensusHeights, height } = await net.status();
  const facts = { endpoint, heights: consensusHeights.join(), privateKey: ACCOUNTS[3].privateKey };
  const seen = await page.evaluate((given) => globalThis.useTheChain(given), facts);
  expect([seen.status, seen.height, Object.keys(seen.members).length]).toEqual(['accepted', height + 1, 5]);
  expect(await net.mapping('coin_purse', 'minted', ACCOUNTS[3])).toBe('21u64');
});
