import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Address, Signature } from '@provablehq/sdk/testnet.js';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { findOnPath } from '../../src/support/processes.js';
import { PURSE_AND_JAR as deploy } from '../support/calls.js';
import { ACCOUNTS, eventually, rest, ROOT, sandbox, sharedSandbox } from '../support/sandbox.js';

const PURSE = 'coin_purse.aleo';
const [, { address: ME }, { address: OTHER }] = ACCOUNTS;
const MOST = `${2n ** 64n - 1n}u64`;
const box = sharedSandbox();
let net, endpoint, start, site, browser, context, page;

/** Calls a method of one of the page's adapters. */
const adapter = (name) =>
  new Proxy(
    {},
    {
      get:
        (_, method) =>
        (...args) =>
          page.evaluate(([name, method, args]) => globalThis.adapters[name][method](...args), [name, method, args]),
    },
  );
const [shield, leo, demox] = ['shield', 'leo', 'demox'].map(adapter);
const call = (name, inputs, more) => ({ program: PURSE, function: name, inputs, ...more });
const send = async (...args) => (await shield.executeTransaction(call(...args))).transactionId;
const statusAfter = async (...args) => (await shield.transactionStatus(await send(...args))).status;
const unspent = (program = PURSE) => shield.requestRecords(program, true, 'unspent');
const badgeText = () => page.evaluate(() => globalThis.badge?.textContent ?? '');
const badgeShows = (text) => eventually(async () => expect(await badgeText()).toContain(text), 30);

const visit = (path) => page.goto(`http://localhost:${site.address().port}${path}`);

async function newPage(...scripts) {
  page = await context.newPage();
  // The badge's root is closed, so it is caught as it is made.
  await page.addInitScript(`{
    const { attachShadow } = Element.prototype;
    Element.prototype.attachShadow = function (options) { return (window.badge = attachShadow.call(this, options)); };
  }`);
  for (const script of scripts) await page.addInitScript(script);
}

beforeAll(async () => {
  const bundling = build({
    entryPoints: [join(ROOT, 'test/fixtures/wallet/app.js')],
    nodePaths: [join(ROOT, 'test/runners/node_modules')],
    bundle: true,
    write: false,
  });
  net = await box.start({ deploy, warmBuilder: true });
  ({ endpoint } = await net.status());
  start = await net.checkpoint();
  const [app] = (await bundling).outputFiles;
  site = createServer(({ url }, response) => {
    if (url === '/app.js') return response.writeHead(200, { 'content-type': 'text/javascript' }).end(app.text);
    const tag = url === '/' ? `<script src="${endpoint}/wallet.js?account=1"></script>` : '';
    const style = '<style>* { color: green !important; font: 20px serif !important }</style>';
    const html = `<!doctype html><head>${tag}${style}</head><main></main><script src="/app.js"></script>`;
    response.writeHead(200, { 'content-type': 'text/html' }).end(html);
  });
  await once(site.listen(0, '127.0.0.1'), 'listening');
  browser = await chromium.launch({
    executablePath: findOnPath('chromium'),
    args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1'],
  });
  context = await browser.newContext();
  await newPage();
});
afterAll(() => Promise.all([browser?.close(), site?.close()]));
afterEach(() => page.evaluate('sessionStorage.clear(), localStorage.clear()'));
beforeEach(async () => {
  await visit('/');
  await shield.connect('testnet', 'DECRYPT_UPON_REQUEST');
});

test('a React app connects, sends, and follows a switch of accounts, which outlasts a reload', async () => {
  await page.evaluate(() => globalThis.provided.selectWallet('Shield Wallet'));
  await page.waitForFunction(() => globalThis.provided.wallet);
  await page.evaluate(() => globalThis.provided.connect('testnet'));
  await page.getByText(ME).waitFor();
  await badgeShows('account 1');
  await page.evaluate(() => {
    const select = globalThis.badge.querySelector('select');
    select.selectedIndex = 2;
    select.dispatchEvent(new Event('change'));
  });
  await page.getByText(OTHER).waitFor();
  const sent = await page.evaluate((it) => globalThis.provided.executeTransaction(it), call('count', ['5u64']));
  expect(await page.evaluate((id) => globalThis.provided.transactionStatus(id), sent.transactionId)).toEqual({
    status: 'accepted',
    ...sent,
  });
  expect(await net.mapping(PURSE, 'minted', OTHER)).toBe('5u64');
  await page.reload();
  expect(await page.evaluate('({ ...aleoDevnet })')).toMatchObject({ endpoint, account: 2, address: OTHER });
  await expect(page.evaluate('aleoDevnet.switchAccount(50)')).rejects.toThrow('from 0 to 49');
});

test('a failure has its reason, as text in the badge, and a revert takes transactions back', async () => {
  const accepted = await send('count', ['1u64']);
  const rejected = await send('count', [MOST]);
  const error = expect.stringMatching(/was rejected: .*add/s);
  expect(await shield.transactionStatus(rejected)).toEqual({ status: 'rejected', transactionId: rejected, error });
  await expect(send('count', ['<img src=x>'])).rejects.toThrow(/Input 1 of coin_purse.aleo\/count/);
  await badgeShows('<img src=x>');
  expect(await badgeText()).toMatch(/failed.*rejected.*accepted/s);
  const look = () => {
    const { badge, getComputedStyle } = globalThis;
    const details = Object.assign(badge.querySelector('details'), { open: true });
    return [badge.querySelector('img'), getComputedStyle(details).fontSize];
  };
  expect(await page.evaluate(look)).toEqual([null, '12px']);
  if (process.env.BADGE_SCREENSHOT) await page.screenshot({ path: process.env.BADGE_SCREENSHOT });
  const { transactions } = await shield.requestTransactionHistory(PURSE);
  expect(transactions.map((each) => each.transactionId)).toEqual([accepted, rejected]);

  await start.revert();
  expect(await shield.transactionStatus(accepted)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('revert'),
  });
  expect(await shield.requestTransactionHistory(PURSE)).toEqual({ transactions: [] });
  await eventually(async () => expect(await badgeText()).not.toContain(PURSE), 30);
});

test('the history follows restores both ways, and an id that no node has is failed', async () => {
  const history = async () => (await shield.requestTransactionHistory(PURSE)).transactions.map(({ id }) => id);
  const before = await net.checkpoint();
  const own = await send('count', ['1u64']);
  const { transactionId: foreign } = await net.execute(PURSE, 'count', [1]);
  await net.snapshots.save('counted');
  await before.revert();
  expect(await history()).toEqual([]);
  expect(await shield.transactionStatus(foreign)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('waits for none'),
  });
  await net.snapshots.restore('counted');
  expect(await history()).toEqual([own]);
  expect((await shield.transactionStatus(foreign)).status).toBe('accepted');
});

test('a record is an input in every form that apps pass', async () => {
  await demox.connect('AUTO_DECRYPT', 'testnetbeta');
  await send('mint', [{ type: 'address' }, '90u64']);
  const [first] = await unspent();
  const forms = [
    (record) => record.recordPlaintext,
    (record) => record.recordCiphertext,
    (record) => shield.decrypt(record.recordCiphertext),
    (record) => JSON.stringify(record),
    (record) => ({ type: 'record', program: PURSE, uid: record.uid }),
    () => ({ type: 'record', program: PURSE, filters: { worth: { gte: '50u64' } } }),
    async ({ uid }) => (await demox.requestRecords(PURSE)).find(({ id }) => id === uid),
    (record) => record.uid,
  ];
  for (const form of forms) {
    const record = (await unspent()).find(({ recordView }) => parseInt(recordView.fields.worth) > 50);
    expect(await statusAfter('spend', [await form(record), '1u64']), String(form)).toBe('accepted');
  }
  expect(await shield.requestRecords(PURSE, false, 'spent')).toHaveLength(forms.length);
  await expect(send('spend', [first, '1u64'])).rejects.toThrow('its record is spent');
  const tooMuch = { type: 'record', program: PURSE, filters: { worth: { gte: '91u64' } } };
  await expect(send('spend', [tooMuch, '1u64'])).rejects.toThrow('no unspent one of account 1 fits');
  await page.evaluate('aleoDevnet.switchAccount(2)');
  await expect(demox.decrypt(first.recordCiphertext)).rejects.toThrow('is not for account 2');
  await shield.connect('testnet');
  await expect(send('spend', [first, '1u64'])).rejects.toThrow('Try: switch the wallet to account 1');
});

test('a private fee takes a record that the call does not spend, and says when none will do', async () => {
  const privately = { privateFee: true };
  const credits = { program: 'credits.aleo' };
  await expect(send('count', ['1u64'], privately)).rejects.toThrow(/account 1 has none\nTry: make one/);
  await send('transfer_public_to_private', [ME, '5u64'], credits);
  await expect(send('count', ['1u64'], privately)).rejects.toThrow('its record holds 5');
  for (const amount of ['9000000u64', '2000000u64']) await send('transfer_public_to_private', [ME, amount], credits);
  const [, largest] = await unspent('credits.aleo');
  const balance = await net.mapping('credits', 'account', ME);
  const id = await send('transfer_private', [largest, OTHER, '1u64'], { ...credits, ...privately });
  expect((await rest(endpoint, `transaction/${id}`)).fee.transition.function).toBe('fee_private');
  expect(await net.mapping('credits', 'account', ME)).toBe(balance);
});

test("both of Leo Wallet's adapters send, sign and decrypt", async () => {
  expect(await leo.connect('testnet', 'AUTO_DECRYPT')).toEqual({ address: ME });
  const { transactionId } = await leo.executeTransaction(call('count', ['1u64']));
  expect(await leo.transactionStatus(transactionId)).toEqual({ status: 'accepted' });

  await demox.connect('ON_CHAIN_HISTORY', 'testnetbeta');
  const transitions = [
    { program: 'credits.aleo', functionName: 'transfer_public_to_private', inputs: [OTHER, '7u64'] },
  ];
  const transaction = { address: ME, chainId: 'testnetbeta', transitions, fee: 1000, feePrivate: false };
  const [id] = await demox.requestBulkTransactions([transaction]);
  expect(await demox.transactionStatus(id)).toBe('Finalized');
  const [{ inputs, tpk, program, function: name }] = JSON.parse(await demox.getExecution(id)).transitions;
  expect(await demox.decrypt(inputs[0].value, tpk, program, name, 0)).toBe(OTHER);
  expect(await demox.transitionViewKeys(id)).toEqual(Array(2).fill(expect.stringMatching(/^\d+field$/)));

  const message = new Uint8Array([0, 255, 7]);
  for (const each of [shield, leo, demox]) {
    const signature = Signature.from_string(new TextDecoder().decode(await each.signMessage(message)));
    expect(signature.verify(Address.from_string(ME), message)).toBe(true);
  }
  await page.evaluate('aleoDevnet.switchAccount(2)');
  await expect(demox.requestTransaction(transaction)).rejects.toThrow('Connect again');
  await expect(demox.transitionViewKeys(id)).rejects.toThrow('not account 2');
});

test('a deployment and an upgrade go through the planner', async () => {
  const text = (type) =>
    `program wallet_made.aleo;\nfunction main:\n    input r0 as ${type}.public;\nconstructor:\n    assert.eq program_owner ${ME};\n`;
  const deployed = async (program) =>
    shield.transactionStatus((await shield.executeDeployment({ program, address: ME })).transactionId);
  expect(await deployed(text('u8'))).toEqual({ status: 'accepted', transactionId: expect.stringMatching(/^at1/) });
  await expect(deployed(text('u8'))).rejects.toThrow('already has wallet_made.aleo');
  await expect(deployed(text('u16'))).rejects.toThrow(/main/);
  await expect(deployed('/etc/hostname')).rejects.toThrow(/the program/);
  expect((await deployed(`${text('u8')}function more:\n`)).status).toBe('accepted');
  expect(await rest(endpoint, 'program/wallet_made.aleo/latest_edition')).toBe(1);
});

test('one request is declined, and another network is refused', async () => {
  const { height } = await net.status();
  await page.evaluate('aleoDevnet.declineNext()');
  await expect(send('count', ['1u64'])).rejects.toThrow('The user rejected the request');
  await page.evaluate('aleoDevnet.declineNext()');
  await expect(leo.connect('testnet', 'NO_DECRYPT')).rejects.toThrow('The user rejected the request');
  await shield.switchNetwork('testnet');
  await expect(shield.switchNetwork('mainnet')).rejects.toThrow('--network mainnet');
  expect((await net.status()).height).toBe(height);
});

test("an app's mistakes are named", async () => {
  const mistakes = {
    "shield.connect('localnet')": 'Have the app ask for testnet',
    "leoWallet.connect('x', 'mainnetbeta')": /--network mainnet$/m,
    "shield.connect({ network: 'testnet' })": 'given by its name',
    "leoWallet.requestTransaction({ program: 'credits.aleo' })": 'needs `transitions`',
    "aleoDevnet.switchAccount('2')": 'takes a number',
    'shield.signMessage({ a: 1 })': 'a Uint8Array or a string',
    'shield.signMessage(5)': 'a Uint8Array or a string',
    'shield.signMessage([256])': 'a Uint8Array or a string',
    "shield.transactionStatus('devnet_1')": 'a restart',
  };
  for (const [code, words] of Object.entries(mistakes)) await expect(page.evaluate(code), code).rejects.toThrow(words);
  const warning = page.waitForEvent('console', (message) => message.text().includes('has no records'));
  await unspent();
  expect(await unspent('no_such_app.aleo')).toEqual([]);
  expect((await warning).text()).toContain('no_such_app.aleo is not on the chain');
});

test('with held blocks, no deployment waits for a block, and a record that is spent twice is named', async () => {
  const held = await sandbox().start({ manualBlocks: true });
  onTestFinished(() => held.stop());
  const { endpoint } = await held.status();
  const ask = async (name, request) => {
    const body = JSON.stringify({ account: 1, ...request });
    return (await fetch(`${endpoint}/wallet/${name}`, { method: 'POST', body })).json();
  };
  const credits = (functionName, ...inputs) =>
    ask('execute', { program: 'credits.aleo', functionName, inputs, privateFee: false });
  const statusesOf = (sent) => Promise.all(sent.map(async (each) => (await ask('status', each)).status));

  await credits('transfer_public_to_private', ME, '9u64');
  await held.advance(1);
  const [{ plaintext }] = (await ask('records', { program: 'credits.aleo' })).records;
  const sent = [
    await credits('transfer_private', plaintext, OTHER, '1u64'),
    await credits('transfer_private', plaintext, OTHER, '2u64'),
  ];
  expect(await statusesOf(sent)).toEqual(['pending', 'pending']);
  await held.advance(1);
  expect(await statusesOf(sent)).toEqual(['accepted', 'failed']);
  expect((await ask('status', sent[1])).error).toContain('Try: list the records again');

  const deployments = [];
  for (const name of ['held_first', 'held_second']) {
    const program = `program ${name}.aleo;\nfunction main:\nconstructor:\n    assert.eq edition 0u16;\n`;
    deployments.push(await ask('deploy', { program, hasFeeTerms: false }));
  }
  expect(await statusesOf(deployments)).toEqual(['pending', 'pending']);
  await eventually(async () => {
    await held.advance(1);
    expect(await statusesOf(deployments)).toEqual(['accepted', 'accepted']);
  }, 90);
});

test("the public API's hosts are the gateway, for fetch and XMLHttpRequest", async () => {
  const read = async () => {
    const route = 'testnet/block/height/latest';
    const bases = ['api.explorer.provable.com/v1', 'api.provable.com/v2', 'edge.provable.com/api/v2'];
    const urls = [...bases, 'api.provable.com/prove', 'api.provable.com/scanner'].map((it) => `https://${it}/${route}`);
    const heights = await Promise.all([...urls, new URL(urls[0])].map(async (url) => (await fetch(url)).json()));
    const request = new globalThis.XMLHttpRequest();
    request.open('GET', urls[0], false);
    request.send();
    const post = new Request('https://api.provable.com/v2/testnet/block/create', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{"num_blocks":2}',
    });
    const others = [await fetch(post), await fetch(urls[1].replace('testnet', 'mainnet')), await fetch('/app.js')];
    return [new Set([...heights, Number(request.responseText)]).size, heights[0], ...others.map((it) => it.status)];
  };
  const { height } = await net.status();
  expect(await page.evaluate(read)).toEqual([1, height, 200, 404, 200]);
  expect((await net.status()).height).toBe(height + 2);
});

test('as an init script it beats an extension before or after it, and never calls one', async () => {
  const script = await (await fetch(`${endpoint}/wallet.js?account=2`)).text();
  const before = `Object.defineProperty(window, 'shield', { configurable: true, get() { window.touched = true; } });
    Object.defineProperty(window, 'leo', { value: {} });`;
  const shared = page;
  await newPage(before, script, 'window.leoWallet = { connect() { window.touched = true; } }', script);
  onTestFinished(() => page.close().then(() => void (page = shared)));
  await visit('/no-tag');
  expect([await shield.connect('testnet'), await leo.connect('testnet')]).toEqual(Array(2).fill({ address: OTHER }));
  expect(await page.evaluate('window.touched')).toBeUndefined();
  await badgeShows('An extension has locked window.leo,');
});

test('the routes take development accounts only, and name what is wrong', async () => {
  const post = async (name, body, headers) => {
    const response = await fetch(`${endpoint}/wallet/${name}`, { method: 'POST', body: JSON.stringify(body), headers });
    return `${response.status} ${(await response.json()).message}`;
  };
  expect(await post('sign', { account: 'env:PRIVATE_KEY', hex: '' })).toMatch(/^400 .*account/);
  expect(await post('sign', { account: 50, hex: '' })).toMatch(/^400 There is no development account 50/);
  expect(await post('sign', { account: 0, hex: '00'.repeat(65_537) })).toMatch(/^400 .*65536 bytes at most/);
  expect(await post('decrypt', { account: 0, ciphertext: 'record1abc' })).toMatch(/^400 .*damaged/);
  expect(await post('status', { account: 0, id: 'nothing' })).toMatch(/^400 The wallet knows no transaction/);
  expect(await post('constructor', {})).toMatch(/^404/);
  expect(await post('sign', { account: 0, hex: '' }, { origin: 'https://example.com' })).toMatch(/^403/);
  expect((await fetch(`${endpoint}/wallet.js?account=x`)).status).toBe(400);
});
