import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { extract } from 'tar';
import { build, createServer } from 'vite';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { init } from '../../dist/index.js';
import { devnet } from '../../dist/testing/vite.js';
import { findOnPath } from '../../src/support/processes.js';
import { samplesOf } from '../docs/manual.js';
import { program } from '../support/programs.js';
import { ACCOUNTS, failureOf, ownPorts, ROOT, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
// Vite takes the `#` of the sandbox's name for part of a URL.
const app = join(box.root, 'mön app');
const root = join(app, 'web');
const env = { ...box.env, PATH: `${join(ROOT, 'node_modules/.bin')}:${process.env.PATH}` };
const storedNetworks = () => [app, root].filter((folder) => existsSync(join(folder, '.devnet')));

beforeAll(async () => {
  await init(app);
  const installed = join(app, 'node_modules/aleo-devnet');
  mkdirSync(installed, { recursive: true });
  await extract({ file: join(app, 'vendor/aleo-devnet.tar.gz'), cwd: installed, strip: 1 });
  symlinkSync(join(ROOT, 'node_modules'), join(box.root, 'node_modules'));
});

const MORE_TESTS = `
import { addWallet } from 'aleo-devnet/playwright';

test('the next test has the seat again, and a page of its own gets its own account', async ({ browser, net, page, wallet }) => {
  await expect(wallet.declineNext()).rejects.toThrow('No open page has the wallet');
  await page.goto('/');
  await expect(page.getByText('Seats left: 1')).toBeVisible();
  await expect(wallet.switchAccount(await net.newSigner())).rejects.toThrow('development accounts only');

  const other = await browser.newPage();
  const second = await addWallet(other, net, { account: 2 });
  await other.goto(page.url());
  expect([await wallet.address(), await second.address()]).toEqual([await net.address('fan'), await net.address(2)]);
});`;

test('the Playwright tests of the sample and of the manual pass, and the dev server starts no network', async () => {
  const launchOptions = {
    executablePath: findOnPath('chromium'),
    args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1'],
  };
  appendFileSync(join(root, 'sale.e2e.ts'), MORE_TESTS);
  for (const { file, code } of samplesOf('docs/web-apps.md'))
    if (file?.endsWith('.e2e.ts')) box.write({ [`../mön app/${file}`]: code });
  box.write({
    '../mön app/web/here.config.mts': `import sample from './playwright.config.mts';
      export default {
        ...sample,
        timeout: 0,
        expect: { timeout: 120_000 },
        use: { ...sample.use, launchOptions: ${JSON.stringify(launchOptions)} },
      };`,
  });
  const { all } = await execa('playwright', ['test', '--config', 'web/here.config.mts'], {
    cwd: app,
    env: { ...env, PORT: String(ownPorts().first), PWTEST_CACHE_DIR: join(box.root, 'playwright') },
    all: true,
  });
  expect(all).toContain('4 passed');
  expect(storedNetworks()).toEqual([]);
  await expect.poll(() => box.processes(), { timeout: 30_000 }).toEqual([]);
});

/** The sandbox is a second project, with no programs, so that its network starts quickly. Its page is in a folder. */
box.write({ 'devnet.yaml': 'version: 1', 'front/.keep': '' });
const plain = () => ({ cwd: box.path('front'), warmBuilder: false, restPort: ownPorts().first });
const stateOfNetwork = async () => (await (await box.open()).status()).state;

async function serve(options, config = {}) {
  const errors = [];
  const server = await createServer({
    root,
    configFile: false,
    logLevel: 'silent',
    plugins: [devnet(options)],
    server: { host: '127.0.0.1', port: ownPorts().first },
    ...config,
  });
  onTestFinished(() => server.close());
  server.config.logger.error = (message) => errors.push(message);
  await server.listen();
  const get = async (path) => (await fetch(new URL(path, server.resolvedUrls.local[0]))).text();
  const firstScript = async () => get(/<script[^>]* src="([^"]+)"/.exec(await get('.'))[1]);
  return { server, firstScript, errors };
}

test('the plugin starts the network beside devnet.yaml, keeps it through restarts, and stops it at the end', async () => {
  const { server, firstScript } = await serve({ ...plain(), account: ACCOUNTS[3].address }, { base: '/shop/' });
  const { endpoint } = await (await box.open()).status();
  const run = box.read('.devnet/default/run.json');

  await server.restart();
  await server.restart(true);
  expect(await firstScript()).toBe(await (await fetch(`${endpoint}/wallet.js?account=3`)).text());
  expect(box.read('.devnet/default/run.json')).toBe(run);

  await server.close();
  expect(await stateOfNetwork()).toBe('stopped');
});

test('it leaves a network that it joined, and says when that is gone', async () => {
  const options = plain();
  await using net = await box.start({ restPort: options.restPort });
  await (await serve(options)).server.close();
  expect(await stateOfNetwork()).toBe('ready');

  const { firstScript, errors } = await serve(options);
  await net.stop();
  expect(await firstScript()).toMatch(/^console\.error\(.*aleo-devnet start/);
  expect(errors).toEqual([expect.stringContaining('aleo-devnet start')]);
});

test.each([
  ['a network without a wallet', { services: false }, /serves no wallet.*--services/],
  ['an unknown account', { account: 'nobody' }, /no account "nobody"\n +Try:/],
])('%s fails the start with its cause, and nothing is left running', async (_name, options, words) => {
  expect((await failureOf(serve({ ...plain(), ...options }))).stack).toMatch(words);
  expect(await stateOfNetwork()).toBe('stopped');
});

test('a program that was edited since the last start gets a warning, and the network starts for its upgrade', async () => {
  const warnings = [];
  const onProgress = ({ type, message }) => type === 'warning' && warnings.push(message);
  const options = { ...plain(), name: 'edited', deploy: ['edited.aleo'], onProgress };
  box.write({ 'front/edited.aleo': program('edited_program') });
  await (await serve(options)).server.close();

  box.write({ 'front/edited.aleo': program('edited_program', { version: 2 }) });
  await serve(options);
  expect(warnings).toEqual([
    expect.stringMatching(/has changed since edition 0[^]*aleo-devnet upgrade .*edited\.aleo/),
  ]);
  expect(await (await box.open({ name: 'edited' })).edition('edited_program')).toBe(0);
});

test('a misspelt option is refused at once', () => {
  expect(() => devnet({ acount: 1 })).toThrow('There is no option "acount"');
});

test('a build gets no wallet, and neither it nor vitest starts a network', async () => {
  const outDir = join(box.root, 'built');
  await build({ root, logLevel: 'silent', mode: 'development', build: { outDir } });
  const built = readdirSync(outDir, { recursive: true }).filter((file) => /\.(html|js)$/.test(file));
  expect(built).toHaveLength(2);
  for (const file of built) expect(readFileSync(join(outDir, file), 'utf8')).not.toContain('wallet.js');

  box.write({ '../mön app/web/unit.test.js': "import { test } from 'vitest'; test('runs', () => {});" });
  expect((await execa('vitest', ['run'], { cwd: root, env, all: true })).all).toContain('1 passed');
  expect(storedNetworks()).toEqual([]);
});
