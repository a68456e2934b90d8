import { readFileSync } from 'node:fs';
import { request as ask } from 'node:http';
import { beforeAll, expect, test } from 'vitest';
import { ChainClient } from '../../src/chain/client.js';
import { scheduleAt } from '../../src/chain/schedule.js';
import { versionAt } from '../../src/config/heights.js';
import { manifest, network, program } from '../support/programs.js';
import { serve } from '../support/public-api.js';
import { ACCOUNTS, failureOf, rest, sandbox, sharedSandbox, summary } from '../support/sandbox.js';

const theirs = sharedSandbox();
const STRANGER = 'aleo1tm8mt8r96fnya58zz2ws43ud7e4q2guktfujj8ye6zzfrstjpyysakpmdu';
const STORE = `mapping notes:\nkey as u8.public;\nvalue as u8.public;
view twice:\ninput r0 as u8.public;\nadd r0 r0 into r1;\noutput r1 as u8.public;
view wide:\nadd 1u64 1u64 into r0;\noutput r0 as u64.public;\n`;
const base = (version) => program('base_program', { body: STORE, guard: ['set 7u8 into notes[1u8]'], version });
const CALLER = program('calling_program', {
  imports: ['base_program'],
  body: 'function relay:\ncall base_program.aleo/main 1u32 into r0;\noutput r0 as u32.public;\n',
});
let net;
let endpoint;

beforeAll(async () => {
  net = await theirs.write({ 'old/base.aleo': base(1) }).start({ deploy: ['old'] });
  ({ endpoint } = await net.status());
});

/** The node behind a rate limit that refuses every fifth request, with a list of all that it was asked. */
async function limited() {
  const asked = [];
  const url = await serve((request, response) => {
    if (asked.push(`${request.method} ${request.url}`) % 5 === 0) return response.writeHead(429).end();
    const { method, headers } = request;
    const pass = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    request.pipe(ask(endpoint + request.url, { method, headers }, pass));
  });
  return { url, asked };
}

test("a plan against an endpoint is the devnet's own, needs no devnet, and only reads", async () => {
  const box = sandbox().write({ 'base.aleo': base(2), 'caller.aleo': CALLER });
  const { url, asked } = await limited();
  const { programs, release } = await box.json(`upgrade --dry-run --endpoint ${url} --as ${STRANGER}`);

  expect(summary({ programs })).toEqual(['base_program.aleo upgrade 1', 'calling_program.aleo deploy 0']);
  expect(programs).toEqual((await net.upgrade(box.dir, { dryRun: true })).programs);
  expect(release).toMatchObject({ endpoint: `${url}/v2`, network: 'testnet', consensusVersion: 19, signer: STRANGER });
  expect(release.caveats.join('\n')).toMatch(/Circuit limits[^]*cost of synthesis[^]*has 0 public credits/);
  expect(release.commands.map((line) => line.replace(/--path \S+\//, ''))).toEqual([
    `leo upgrade base_program.aleo --endpoint ${url}/v2 --network testnet --broadcast`,
    `leo deploy calling_program.aleo --endpoint ${url}/v2 --network testnet --broadcast`,
  ]);
  expect(readFileSync(release.commands[0].split(' ')[3], 'utf8')).toContain('add r0 2u32');
  expect(asked.filter((each) => !each.startsWith('GET '))).toEqual([]);
  await box.expectNothingLeft();
});

/** The node as a public API shows it: with no version and no views, and with 404 for an absent key. */
function asPublicApi(height) {
  return serve(async ({ url }, response) => {
    if (/\/(version|consensus_version|view\/.*)$/.test(url)) return response.writeHead(404).end('Not found');
    if (height && url.endsWith('/block/height/latest')) return response.end(String(height));
    const answer = await fetch(endpoint + url);
    const body = await answer.text();
    response.writeHead(body === 'null' ? 404 : answer.status).end(body === 'null' ? 'Not found' : body);
  });
}

test('a plan against a public API takes the version from the height, and 404 for an absent key', async () => {
  const guard = ['get.or_use base_program.aleo/notes[2u8] 9u8 into r0', 'assert.eq r0 9u8'];
  const box = sandbox().write({ 'a.aleo': program('reading_program', { imports: ['base_program'], guard }) });
  const url = await asPublicApi(20_415_000);
  const { programs, release, stderr } = await box.json(`deploy a.aleo --dry-run --endpoint ${url} --as ${STRANGER}`);
  expect(programs.at(-1)).toMatchObject({ id: 'reading_program.aleo', action: 'deploy', unjudged: false });
  expect(release).toMatchObject({ consensusVersion: 22, balance: 0 });
  expect(stderr).toContain('By the heights of testnet, block 20415000 is at V22');
});

test('where 404 is an absent key, a missing program, mapping or view route is still an error', async () => {
  const options = { endpoint: await asPublicApi() };
  expect(await net.mapping('base_program', 'notes', 2, options)).toBeNull();
  expect((await failureOf(net.mapping('no_such_program', 'notes', 2, options))).code).toBe('PROGRAM_NOT_FOUND');
  expect((await failureOf(net.mapping('base_program', 'nodes', 2, options))).message).toContain('has no mapping');
  expect((await failureOf(net.view('base_program', 'twice', [2], options))).message).toContain('does not run views');
});

test.each([
  ['mainnet', 22_962_000, undefined, 22, /mainnet, block 22962000 is at V22$/],
  ['mainnet', 22_174_999, undefined, 19, /this node lags, or its chain is a private one/],
  ['testnet', 30, undefined, 19, /too early for the public testnet; .* CONSENSUS_VERSION_HEIGHTS/],
  ['testnet', 30, 'v14=40', 13, /By CONSENSUS_VERSION_HEIGHTS, block 30 is at V13$/],
])('without a version route, %s at block %i with heights %s is V%i', async (kind, height, declared, version, said) => {
  const client = ChainClient.forNode(await asPublicApi(height), kind);
  const { heights, assumption } = await scheduleAt(client, kind, declared);
  expect([versionAt(heights, height), assumption]).toEqual([version, expect.stringMatching(said)]);
});

test('without --dry-run it is refused, before the endpoint is asked anything', async () => {
  const { url, asked } = await limited();
  const error = await sandbox()
    .write({ 'base.aleo': base(2) })
    .error(`upgrade --endpoint ${url}`, 2);
  expect([error.code, asked]).toEqual(['UNSUPPORTED', []]);
});

test("a blocked release has no commands, and neither the devnet's substitutions nor its advice", async () => {
  const box = sandbox().write({
    'devnet.yaml': `version: 1\nsubstitute: { ${STRANGER}: 0 }\n`,
    'a.aleo': program('guarded_program', { guard: [`assert.eq program_owner ${STRANGER}`] }),
    'b.aleo': program('unguarded_program', { guard: null }),
  });
  const { programs, release, stderr } = await box.json(`deploy --dry-run --endpoint ${endpoint}/testnet`, 1);
  expect(stderr).toContain('`substitute` is not used');
  expect(programs.map(({ suggestions }) => suggestions)).toEqual([
    [`plan it with --as ${STRANGER}`],
    ['give it a constructor'],
  ]);
  expect([release.signer, release.commands]).toEqual([ACCOUNTS[0].address, []]);
});

test('view and mapping read from an endpoint', async () => {
  const box = sandbox();
  expect((await box.json(`view base_program twice 4u8 --endpoint ${endpoint}/v2`)).outputs).toEqual(['8u8']);
  expect((await box.json(`mapping base_program notes 1u8 --endpoint ${endpoint}/v2/testnet/`)).value).toBe('7u8');
  expect(JSON.stringify(await net.view('base_program', 'wide', [], { decode: true }))).toBe('["2"]');
  expect(await (await box.open()).entries('base_program', 'notes', { endpoint })).toEqual([
    { key: '1u8', value: '7u8' },
  ]);
});

test('what is no Aleo node is not taken for an empty chain', async () => {
  const url = await serve((_, response) => response.writeHead(404).end());
  const box = sandbox();
  expect((await box.error(`mapping base_program notes 1u8 --endpoint ${url}`)).code).toBe('REQUEST_FAILED');
  expect((await box.error('mapping base_program notes 1u8 --endpoint 127.0.0.1:1', 2)).code).toBe('INVALID_SETTINGS');
});

test('a renamed program lands under its new id, and its importer calls it there', async () => {
  theirs.write({ 'new/base.aleo': base(5), 'new/caller.aleo': CALLER });
  const rename = { base_program: 'base_program_two' };
  expect(summary(await theirs.json('deploy new --rename base_program=base_program_two.aleo'))).toEqual([
    'base_program_two.aleo deploy 0',
    'calling_program.aleo deploy 0',
  ]);
  expect((await net.execute('calling_program', 'relay', [], { dryRun: true })).outputs).toEqual(['6u32']);
  expect(await rest(endpoint, 'program/base_program.aleo')).toContain('add r0 1u32');
  expect(theirs.read('new/caller.aleo')).toBe(CALLER);
  expect(summary(await net.deploy('new/caller.aleo', { rename }))).toEqual(['calling_program.aleo skip 0']);

  for (const wrong of ['calling_program', 'Capital', 'credits'])
    expect((await failureOf(net.deploy('new', { rename: { base_program: wrong } }))).code).toBe('INVALID_SETTINGS');
});

test('network dependencies come from a second devnet, recursively and at their pinned edition, and later from the cache', async () => {
  const top = (version) =>
    theirs.write({ 'remote/top.aleo': program('remote_top', { imports: ['remote_base'], version }) });
  top(1).write({ 'remote/base.aleo': program('remote_base') });
  await net.deploy('remote');
  top(2);
  await net.upgrade('remote');
  const project = (edition) =>
    theirs.write({
      'user/program.json': manifest('remote_user.aleo', [network('remote_top.aleo', edition)]),
      'user/build/main.aleo': program('remote_user', { imports: ['remote_top'] }),
    });
  const from = endpoint;

  project(7);
  expect((await failureOf(theirs.start({ name: 'second', deploy: ['user'], from }))).message).toContain(
    'edition 7 of remote_top.aleo',
  );
  project(0);
  await using second = await theirs.start({ name: 'second', deploy: ['user'], from });
  expect(summary(second.started)).toEqual([
    'remote_base.aleo deploy 0',
    'remote_top.aleo deploy 0',
    'remote_user.aleo deploy 0',
  ]);
  expect((await second.execute('remote_top', 'main', ['10u32'], { dryRun: true })).outputs).toEqual(['11u32']);
  expect(summary(await second.deploy('user'))).toEqual(['remote_user.aleo skip 0']);

  await net.node('devnode').stop();
  await using third = await theirs.start({ name: 'third', deploy: ['user'], from });
  expect(third.started.from).toBe('cache');
  expect((await failureOf(net.advance())).code).toBe('NETWORK_STALLED');
  await net.node('devnode').start();
});
