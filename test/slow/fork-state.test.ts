import { readFileSync, statSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { FIELD_MODULUS } from '../../src/aleo/values/literals.js';
import { ChainClient } from '../../src/chain/client.js';
import { publicFront } from '../support/public-api.js';
import { ACCOUNTS, FAST_HEIGHTS, failureOf, rest, sharedSandbox } from '../support/sandbox.js';

const ID = 'origin_state.aleo';
const mapping = (name, key, value) => `mapping ${name}:\n key as ${key}.public;\n value as ${value}.public;`;
const call = (name, type, body) => `function ${name}:
 input r0 as ${type}.public;
 async ${name} r0 into r1;
 output r1 as ${ID}/${name}.future;
finalize ${name}:
 input r0 as ${type}.public;
 ${body.join(';\n ')};`;
const add = (key, to) => [
  `get.or_use counts[${key}] 0u64 into r${to}`,
  `add r${to} 1u64 into r${to + 1}`,
  `set r${to + 1} into counts[${key}]`,
];
const PROGRAM = `program ${ID};
struct Pair:
 left as u8;
 right as [u8; 2u32];
${mapping('counts', 'u32', 'u64')}
${mapping('links', 'u32', 'u32')}
${mapping('pairs', 'Pair', 'Pair')}
${mapping('hashed', 'field', 'u64')}
${mapping('owners', '[address; 1u32]', 'u64')}
${call('bump', 'u32', add('r0', 1))}
${call('forget', 'u32', ['remove counts[r0]'])}
${call('link', 'u32', ['set r0 into links[0u32]'])}
${call('chase', 'u32', ['get links[r0] into r1', ...add('r1', 2)])}
${call('at_height', 'u32', ['add block.height r0 into r1', ...add('r1', 2)])}
${call('draw', 'u32', ['rand.chacha into r1 as u32', ...add('r1', 2)])}
${call('toss', 'u32', ['rand.chacha into r1 as boolean', 'branch.eq r1 true to end', ...add('r0', 2), 'position end'])}
${call('join', 'address', ['hash.bhp256 r0 into r1 as field', 'get.or_use hashed[r1] 1u64 into r2', 'set r2 into hashed[r1]'])}
view linked:
 input r0 as u32.public;
 get links[r0] into r1;
 get counts[r1] into r2;
 output r2 as u64.public;
view owned:
 input r0 as [address; 1u32].public;
 get owners[r0] into r1;
 output r1 as u64.public;
constructor:
 assert.eq edition 0u16;
`;
/** It draws a key of its own mapping, and then reads a forked one. */
const CALLER = `import ${ID};
program local_caller.aleo;
${mapping('own', 'u32', 'u64')}
function run:
 async run into r0;
 output r0 as local_caller.aleo/run.future;
finalize run:
 rand.chacha into r0 as u32;
 set 1u64 into own[r0];
 get ${ID}/counts[8u32] into r1;
 assert.eq r1 800u64;
constructor:
 get ${ID}/counts[9u32] into r0;
 assert.eq r0 900u64;
`;
const PAIR = '{ left: 1u8, right: [2u8, 3u8] }';
const STRANGER = 'aleo1qqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqq3ljyzc';

const box = sharedSandbox();
const settings = { consensusHeights: FAST_HEIGHTS, forkPrograms: [ID], forkFile: 'fork.json' };
let origin, front, net, start;
const count = (key, on = net) => on.mapping(ID, 'counts', key);
const asked = (text) => front.requests.filter((request) => request.includes(text));
const endpointOf = async (on) => (await on.status()).endpoint;
const nodeOf = async (on = net) => (await on.status()).nodes[0].pid;

beforeAll(async () => {
  box.write({ 'origin.aleo': PROGRAM, 'caller.aleo': CALLER });
  origin = await box.start({ name: 'origin', consensusHeights: FAST_HEIGHTS, deploy: ['origin.aleo'] });
  const entry = (name, key, value) => ({ program: ID, mapping: name, key, value });
  await origin.set([
    ...Array.from({ length: 200 }, (_, key) => entry('counts', key, key * 100)),
    entry('links', 0, 5),
    entry('links', 1, 6),
    entry('pairs', PAIR, PAIR),
    entry('owners', [ID], 5),
    entry('hashed', -1, 9),
    { program: 'credits.aleo', mapping: 'account', key: STRANGER, value: 77 },
  ]);
  front = await publicFront(await endpointOf(origin));
  net = await box.start({ ...settings, fork: front.url });
  start = await net.checkpoint();
}, 300_000);
afterEach(async () => {
  Object.assign(front, { fault: undefined, absent: 404 });
  await start.revert();
});
afterAll(() => front?.close());

test('a call meets the state of the origin, which is fetched once, and a revert forgets what came after', async () => {
  front.refusals.push(undefined);
  await net.execute(ID, 'bump', [1]);
  await net.execute(ID, 'bump', [1]);
  await net.execute(ID, 'forget', [2]);
  expect([await count(1), await count(2), await count(1, origin)]).toEqual(['102u64', null, '100u64']);
  await start.revert();
  expect([await count(1), await count(2)]).toEqual(['100u64', '200u64']);
  expect(asked('counts/1u32')).toHaveLength(1);
  expect(front.requests.filter((request) => !request.startsWith('GET'))).toEqual([]);
});

test('reads, dry runs and absent keys need no restart, and a list says that it is not whole', async () => {
  const pid = await nodeOf();
  expect(pid).toBeGreaterThan(0);
  const route = `program/${ID}/mapping/pairs/${encodeURIComponent('{left:1u8,right:[2u8,3u8]}')}`;
  expect(await rest(await endpointOf(net), route)).toBe(await rest(await endpointOf(origin), route));
  expect((await net.execute(ID, 'bump', [3], { dryRun: true, changes: true })).changes).toContainEqual(
    expect.objectContaining({ before: '300u64', after: '301u64' }),
  );
  await net.execute(ID, 'bump', [1000]);
  front.absent = null;
  await net.execute(ID, 'bump', [1001]);
  expect([await nodeOf(), await count(1000), await count(1001)]).toEqual([pid, '1u64', '1u64']);

  const warnings = [];
  const onProgress = (event) => event.type === 'warning' && warnings.push(event.message);
  expect(await net.entries(ID, 'pairs', { onProgress })).toEqual([{ key: PAIR, value: PAIR }]);
  expect(warnings).toEqual([expect.stringContaining('cannot be listed')]);
});

test('keys that come from other values, from the height and from a view are found', async () => {
  await net.execute(ID, 'chase', [0]);
  expect([await count(5), await net.view(ID, 'linked', [1])]).toEqual(['501u64', ['600u64']]);
  const key = (await net.status()).height + 1 + 50;
  const { transactionId } = await net.execute(ID, 'at_height', [50]);
  expect(await count(key)).toBe(`${key * 100 + 1}u64`);

  // A transaction that is sent again is not followed for the next block.
  const endpoint = await endpointOf(net);
  const body = JSON.stringify(await rest(endpoint, `transaction/${transactionId}`));
  expect((await ChainClient.forNode(endpoint, 'testnet').broadcast(body)).taken).toBe(false);
  expect(asked(`counts/${key + 1}u32`)).toEqual([]);
});

test('a random key is refused only in a forked mapping, and a constructor gets its keys', async () => {
  expect(await failureOf(net.execute(ID, 'draw', [0]))).toMatchObject({
    code: 'FORK_FAILED',
    message: expect.stringMatching(/which key of origin_state.aleo\/counts .* a random number/),
  });
  await net.execute(ID, 'toss', [7]);
  expect(['700u64', '701u64']).toContain(await count(7));
  await net.deploy('caller.aleo');
  expect((await net.execute('local_caller.aleo', 'run', [])).status).toBe('accepted');
});

test('the origin is asked for strangers, and never for our accounts or for what was set', async () => {
  await net.fund(STRANGER, 1);
  const signer = await net.newSigner();
  await net.execute(ID, 'join', [signer], { as: signer });
  await net.set(ID, 'counts', 4, null);
  expect([await net.mapping('credits.aleo', 'account', STRANGER), await count(4)]).toEqual(['1000077u64', null]);
  expect([signer.address, ACCOUNTS[0].address, 'hashed', 'counts/4u32'].flatMap(asked)).toEqual([]);
});

test('all spellings of a key are one entry', async () => {
  expect([await net.mapping(ID, 'owners', [ID]), await net.view(ID, 'owned', [[ID]])]).toEqual(['5u64', ['5u64']]);
  const endpoint = await endpointOf(net);
  const fields = () =>
    Promise.all(
      [2n * FIELD_MODULUS - 1n, -1n].map((key) => rest(endpoint, `program/${ID}/mapping/hashed/${key}field`)),
    );
  expect(await fields()).toEqual(['9u64', '9u64']);
  await net.set([
    { program: ID, mapping: 'owners', key: [ID], value: 6 },
    { program: ID, mapping: 'hashed', key: FIELD_MODULUS - 1n, value: 10 },
    { program: 'credits.aleo', mapping: 'account', key: ID, value: 7 },
  ]);
  const values = [await net.mapping(ID, 'owners', [ID]), await net.mapping('credits.aleo', 'account', ID)];
  expect([...values, ...(await fields())]).toEqual(['6u64', '7u64', '10u64', '10u64']);
  expect(readFileSync(box.path('fork.json'), 'utf8')).not.toContain('.aleo]');
});

test('a fault at the origin fails a call and a read with its reason, and sends nothing', async () => {
  const { height } = await net.status();
  front.fault = (path) => path.includes('/counts/') && [500, '{"message":"The database is down"}'];
  const failure = { code: 'FORK_FAILED', message: expect.stringMatching(/counts\[10u32\].*The database is down/) };
  expect(await failureOf(net.execute(ID, 'bump', [10]))).toMatchObject(failure);
  expect(await failureOf(count(10))).toMatchObject(failure);
  front.fault = undefined;
  expect([(await net.status()).height, await count(10)]).toEqual([height, '1000u64']);
});

test('a running fork takes all of its file in one write', async () => {
  for (const key of [20, 21]) await count(key);
  await start.revert();
  await ChainClient.forNode(await endpointOf(net), 'testnet').loadForkFile();
  const pid = await nodeOf();
  for (const key of [20, 21]) await net.execute(ID, 'bump', [key]);
  expect([await count(20), await count(21), await nodeOf()]).toEqual(['2001u64', '2101u64', pid]);
});

test('the file alone serves a fork, whose waiting transactions get the keys of the block that they land in', async () => {
  for (const key of [11, 12]) await count(key);
  await net.mapping(ID, 'links', 0);
  const { mtimeMs } = statSync(box.path('fork.json'));
  expect(JSON.parse(readFileSync(box.path('fork.json'), 'utf8')).values[`${ID}/counts[11u32]`]).toBe('1100u64');
  front.requests.length = 0;

  await using offline = await box.start({ ...settings, name: 'offline', manualBlocks: true });
  expect(await offline.entries(ID, 'counts')).toContainEqual({ key: '12u32', value: '1200u64' });
  const send = (name, input, as) => offline.execute(ID, name, [input], { wait: false, as });
  await send('link', 11, 1);
  await send('chase', 0, 2);
  await offline.advance(1);
  await send('chase', 0, 2);
  await offline.set(ID, 'links', 0, 12);
  await offline.advance(1);
  expect([await count(11, offline), await count(12, offline)]).toEqual(['1101u64', '1201u64']);
  expect(await failureOf(send('bump', 13))).toMatchObject({
    code: 'FORK_FAILED',
    message: expect.stringContaining(`lacks ${ID}/counts[13u32]`),
    suggestions: [expect.stringContaining(`--fork ${front.url}`)],
  });
  expect([front.requests, statSync(box.path('fork.json')).mtimeMs]).toEqual([[], mtimeMs]);
});
