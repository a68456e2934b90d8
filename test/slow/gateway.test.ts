import { once } from 'node:events';
import { createReadStream, readFileSync } from 'node:fs';
import { createServer, get } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { findOnPath } from '../../src/support/processes.js';
import { PURSE_AND_JAR } from '../support/calls.js';
import { ACCOUNTS, failureOf, ownPorts, rest, ROOT, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
const { first: restPort } = ownPorts();
const endpoint = `http://127.0.0.1:${restPort}`;
const ask = (route, options) => fetch(`${endpoint}/testnet/${route}`, options);
let net;

const mapping = (name, key, value) => `mapping ${name}:\n key as ${key}.public;\n value as ${value}.public;`;
/** It has the mappings of a freeze list, a token registry and a stablecoin. */
const ISSUER = `program token_issuer.aleo;
struct Info:
 name as u128;
 symbol as u128;
 decimals as u8;
 supply as u128;
${mapping('freeze_list_index', 'u32', 'address')}
${mapping('freeze_list_last_index', 'boolean', 'u32')}
${mapping('freeze_list_root', 'u8', 'field')}
${mapping('registered_tokens', 'field', 'Info')}
${mapping('token_info', 'boolean', 'Info')}
function touch:
 input r0 as u8.public;
constructor:
 assert.eq edition 0u16;
`;
const USER = `import token_issuer.aleo;
program token_holder.aleo;
function twice:
 call token_issuer.aleo/touch 1u8;
 call token_issuer.aleo/touch 2u8;
constructor:
 assert.eq edition 0u16;
`;

beforeAll(async () => {
  box.write({ 'issuer.aleo': ISSUER, 'holder.aleo': USER });
  const deploy = [...PURSE_AND_JAR, 'issuer.aleo', 'holder.aleo'];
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
  const cors = ['allow-origin', 'allow-credentials', 'expose-headers'].map((name) =>
    answer.headers.get(`access-control-${name}`),
  );
  expect([answer.status, cors]).toEqual([
    status,
    status === 200 ? [origin, 'true', 'authorization'] : [null, null, null],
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

describe("the hosted API's routes", () => {
  const read = (route) => rest(endpoint, route);
  const refusal = async (route, options) => {
    const answer = await ask(route, options);
    return [answer.status, (await answer.json()).message];
  };
  const logFile = () => box.path('.devnet/default/supervisor.log');

  test('its other names for routes give what the node gives', async () => {
    const { transactionId } = await net.execute('coin_purse', 'count', [1]);
    const [{ id }] = (await read(`transaction/${transactionId}`)).execution.transitions;
    expect(await read(`find/transactionID/from_transition/${id}`)).toBe(transactionId);
    expect(await (await ask('latest/height?fresh=1')).json()).toBe((await net.status()).height);
    expect(await read('latest/hash')).toBe((await read('block/latest')).block_hash);
    for (const name of ['block', 'stateRoot', 'committee'])
      expect(await read(`latest/${name}`)).toEqual(await read(`${name}/latest`));
  });

  test('lists have nested and rejected calls, come in pages, and follow a revert', async () => {
    const before = await net.checkpoint();
    const calls = 'programs/token_issuer.aleo/latest-calls';
    const nested = await net.execute('token_holder', 'twice', [], { priorityFee: 7 });
    const block = await read('block/latest');
    const { height, timestamp } = block.header.metadata;
    const row = {
      ...{ id: nested.transactionId, fee: nested.fee, status: 'Accepted', transaction_type: 'Execute' },
      ...{ block_height: height, block_timestamp: String(timestamp), block_hash: block.block_hash },
      ...{ program_id: 'token_holder.aleo', function_id: 'twice' },
    };
    const direct = await net.execute('token_issuer', 'touch', [3]);
    await failureOf(net.execute('jar_of_marbles', 'take', [1]));

    expect(await read(`transactions/block/${block.block_hash}`)).toEqual({ transactions: [row] });
    expect(await read('program/token_issuer.aleo/transactions')).toMatchObject([
      { id: direct.transactionId },
      row,
      { transaction_type: 'Deploy', program_id: 'token_issuer.aleo', function_id: null },
    ]);
    expect(await read('transactions/summary/latest?limit=1')).toMatchObject([
      { status: 'Rejected', program_id: 'jar_of_marbles.aleo', function_id: 'take' },
    ]);
    const blocks = await read('blocks/summary/latest?limit=1000');
    expect([blocks.length, blocks[2]]).toMatchObject([
      height + 3,
      {
        block_hash: block.block_hash,
        transaction_count: 1,
        solution_count: 0,
        proof_target: block.header.metadata.proof_target,
      },
    ]);
    const sum = (rows, name) => rows.reduce((total, each) => total + each[name], 0);
    expect(sum(await read('metrics/transactions'), 'count')).toBe(sum(blocks, 'transaction_count'));

    const all = await read(calls);
    expect(all.map((call) => call.transaction_id)).toEqual([direct.transactionId, row.id, row.id]);
    const from = (cursor) =>
      `${calls}/paginated?limit=2&cursor_block_number=${cursor.block_number}&cursor_transition_id=${cursor.transition_id}`;
    const first = await read(`${calls}/paginated?limit=2`);
    const second = await read(from(first.next_cursor));
    expect([first.prev_cursor, [...first.calls, ...second.calls], second.next_cursor]).toEqual([null, all, null]);
    expect(await read(`${from(second.prev_cursor)}&direction=prev`)).toEqual(first);
    expect((await read(`${calls}/paginated?sort=asc`)).calls).toEqual(all.toReversed());

    await before.revert();
    await net.advance(3);
    expect(await read(calls)).toEqual([]);
    expect(await refusal(from(first.next_cursor))).toEqual([400, expect.stringContaining('After a revert')]);
    expect((await refusal(`transactions/block/${block.block_hash}`))[0]).toBe(404);
  });

  test("a program's address is found both ways, and a validator's delegators", async () => {
    const address = await net.address('coin_purse.aleo');
    expect([await read('programs/address/coin_purse.aleo'), await read(`programs/${address}`)]).toEqual([
      address,
      'coin_purse.aleo',
    ]);
    expect((await refusal(`programs/${ACCOUNTS[0].address}`))[0]).toBe(404);
    const [validator, delegator] = [ACCOUNTS[1].address, ACCOUNTS[9].address];
    await net.execute('credits', 'bond_public', [validator, delegator, 10_000_000_000], { as: 9 });
    expect([await read(`delegators/${validator}`), await read(`delegators/${ACCOUNTS[2].address}`)]).toEqual([
      [delegator],
      [],
    ]);
  });

  test("a freeze list is the SDK's tree, and a token has what the chain says of it and no price", async () => {
    const { SealanceMerkleTree } = await import('@provablehq/sdk/testnet.js');
    const sdk = new SealanceMerkleTree();
    const treeOf = (addresses) => sdk.buildTree(sdk.generateLeaves(addresses)).map(String);
    const list = (id) => `programs/${id}.aleo/compliance/freeze-list`;
    expect(await read(list('token_issuer'))).toEqual(treeOf([]));

    const frozen = [`aleo1${'q'.repeat(52)}3ljyzc`, ...ACCOUNTS.slice(0, 5).map(({ address }) => address)];
    const entry = (name, key, value) => ({ program: 'token_issuer.aleo', mapping: name, key, value });
    await net.set([
      ...frozen.map((address, index) => entry('freeze_list_index', index, address)),
      entry('freeze_list_last_index', true, frozen.length),
      entry('freeze_list_root', 1, `${treeOf(frozen).at(-1)}field`),
      entry('registered_tokens', 7, { name: 0x4120636f696en, symbol: 0x41434e, decimals: 6, supply: 2n ** 100n }),
      entry('token_info', true, { name: 1, symbol: 0x555344, decimals: 0, supply: 0 }),
    ]);
    expect([await read(list('token_issuer')), await read(list('token_holder'))]).toEqual([
      treeOf(frozen),
      treeOf(frozen),
    ]);
    await net.set('token_issuer', 'freeze_list_root', 1, 5);
    expect(await refusal(list('token_issuer'))).toEqual([
      409,
      expect.stringContaining(`the root ${treeOf(frozen).at(-1)}field`),
    ]);

    const tokenOf = async (query) => (await read(`tokens/details?program_id=${query}`)).token;
    expect(await tokenOf('token_issuer.aleo&token_id=7field')).toMatchObject({
      ...{
        token_id: '7',
        display: 'A coin',
        symbol: 'ACN',
        decimals: 6,
        total_supply: String(2n ** 100n),
        price: null,
      },
    });
    expect(await tokenOf('token_issuer.aleo')).toMatchObject({
      display: null,
      symbol: 'USD',
      decimals: 0,
      total_supply: '0',
    });
    expect([await tokenOf('token_issuer.aleo&token_id=8'), await tokenOf('credits.aleo')]).toEqual([null, null]);
  });

  test.each([
    ['program/nowhere.aleo/transactions', 404, 'nowhere.aleo is not on the chain'],
    ['programs/coin_purse.aleo/compliance/freeze-list', 404, 'has no freeze list'],
    ['transactions/block/ab1x', 404, 'has no block ab1x'],
    ['program/coin_purse.aleo/transactions?limit=0', 400, 'from 1 to 1000'],
    ['programs/coin_purse.aleo/latest-calls/paginated?sort=up', 400, 'desc or asc'],
    ['tokens/details', 400, 'Name the program'],
    ['tokens/details?program_id=token_issuer.aleo&token_id=x', 400, 'must be a field'],
  ])('%s gets %i, and is no fault', async (route, status, words) => {
    expect(await refusal(route)).toEqual([status, expect.stringContaining(words)]);
    expect(readFileSync(logFile(), 'utf8')).not.toContain(words);
  });

  test("a route that nothing serves says so and is logged once, and a node's other answers stay", async () => {
    for (const { address } of ACCOUNTS.slice(0, 2))
      expect(await read(`earnings/${address}`)).toEqual({
        message: 'This devnet does not serve GET /v2/testnet/earnings/*',
        chain: [expect.stringContaining('hosted-api.md'), expect.stringContaining(logFile())],
        code: 'ROUTE_NOT_SERVED',
      });
    expect((await rest(endpoint, 'latest/height', 'mainnet')).chain[0]).toContain('/v2/testnet/');
    expect(readFileSync(logFile(), 'utf8').match(/(?<=asked for )GET [^,]+/g)).toEqual([
      'GET /v2/testnet/earnings/*',
      'GET /v2/mainnet/latest/height',
    ]);

    const [{ id }] = await read('program/coin_purse.aleo/transactions?limit=1');
    const { nodes } = await net.status();
    const root = `sr1${'q'.repeat(52)}6gk0xu`;
    for (const route of [
      `transaction/rejected/${id}/reason`,
      `find/blockHeight/${root}`,
      'program/nowhere.aleo',
      'block/99999',
    ]) {
      const answers = [endpoint, nodes[0].endpoint].map(async (base) => {
        const answer = await fetch(`${base}/v2/testnet/${route}`);
        return [answer.status, await answer.text()];
      });
      expect(await answers[0]).toEqual(await answers[1]);
    }
  });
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
