// The first start on a machine whose devnode does not come with `npm install`. The platform is faked, and so a local
// registry serves this machine's devnode under that platform's name.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { create } from 'tar';
import { beforeAll, expect, test } from 'vitest';
import { listEngines } from '../../dist/index.js';
import { withLibraryPaths } from '../../src/runtimes/process/launcher.js';
import { serve } from '../support/public-api.js';
import { sandbox, sharedSandbox } from '../support/sandbox.js';

const shelf = sharedSandbox();
let tarball;

beforeAll(async () => {
  shelf.write({ 'package/package.json': { name: 'devnode', version: '0.2.5' }, 'package/bin/keep': '' });
  cpSync((await listEngines())[0].path, shelf.path('package/bin/aleo-devnode'));
  await create({ file: shelf.path('devnode.tgz'), cwd: shelf.dir, gzip: { level: 0 } }, ['package']);
  tarball = readFileSync(shelf.path('devnode.tgz'));
});

/** `claimed` is what the registry gives the digest of. */
async function registry(claimed = tarball) {
  const asked = [];
  const url = await serve(async (request, response) => {
    const name = decodeURIComponent(request.url.slice(1));
    asked.push(name);
    if (name === 'devnode.tgz') {
      // The pause is long enough for a report of progress.
      response.write(tarball.subarray(0, 2e7));
      return setTimeout(800).then(() => response.end(tarball.subarray(2e7)));
    }
    const dist = {
      tarball: `${url}/devnode.tgz`,
      integrity: `sha512-${createHash('sha512').update(claimed).digest('base64')}`,
    };
    response.end(JSON.stringify({ name, versions: { '0.2.5': { name, version: '0.2.5', dist } } }));
  });
  return { url, asked };
}

function machine(platform, arch, registryUrl) {
  const fake = `for (const [name, value] of Object.entries(${JSON.stringify({ platform, arch })}))
  Object.defineProperty(process, name, { value });`;
  const box = sandbox().write({ 'fake.mjs': fake });
  Object.assign(box.env, {
    NODE_OPTIONS: `--import=${pathToFileURL(box.path('fake.mjs'))}`,
    ALEO_DEVNET_CACHE_DIR: join(box.root, 'cache'),
    ALEO_DEVNET_OFFLINE: '',
    npm_config_registry: registryUrl,
    npm_config_userconfig: box.path('no-npmrc'),
    npm_config_noproxy: '127.0.0.1',
  });
  return box;
}

test('on a Mac the first start installs the devnode, and the network runs and stops by the tools that a Mac has', async () => {
  const { url, asked } = await registry();
  const box = machine('darwin', 'arm64', url);
  box.write({ 'package.json': { devEngines: { packageManager: { name: 'pnpm' } } } });
  const { checks } = await box.json('doctor');
  expect(checks.find(({ name }) => name === 'devnode')).toMatchObject({
    status: 'warning',
    fix: expect.stringContaining('first start'),
  });
  expect([(await box.json('engine list')).engines[0].installed, asked]).toEqual([false, []]);

  const env = { DYLD_LIBRARY_PATH: '/their libraries' };
  const started = await box.json('start --detach --no-warm-builder', 0, { env });
  expect(started.stderr).toContain('Installing @provablehq/aleo-devnode-darwin-arm64');
  expect([...new Set(asked)]).toEqual(['@provablehq/aleo-devnode-darwin-arm64', 'devnode.tgz']);
  expect(readFileSync(`/proc/${started.nodes[0].pid}/environ`, 'utf8')).toContain('DYLD_LIBRARY_PATH=/their libraries');
  expect(readdirSync(join(box.root, 'cache/build'))).toEqual([]);
  expect((await box.json('checkpoint')).height).toBe(22);
  await box.json('stop');
  await box.expectNothingLeft();
});

test("the loader's variables, which the shell of macOS drops, are set again for a node", () => {
  expect(withLibraryPaths('/a node', { DYLD_X: 'a b', HOME: '/' })).toEqual(['/usr/bin/env', 'DYLD_X=a b', '/a node']);
  expect(withLibraryPaths('/a node', { HOME: '/' })).toEqual(['/a node']);
});

test('the library installs it too, and tells how much has come', async () => {
  const box = machine('linux', 'arm64', (await registry()).url);
  const script = `const { installEngine } = await import(${JSON.stringify(new URL('../../dist/index.js', import.meta.url))});
await installEngine('devnode', { onProgress: (event) => console.log(event.text) });`;
  const { stdout } = await execa(process.execPath, ['--input-type=module', '-e', script], {
    cwd: box.dir,
    env: box.env,
  });
  expect(stdout).toMatch(/^\d+\.\d MB$/m);
});

test.each([
  ['no registry answers', async () => ['http://127.0.0.1:1'], /ECONNREFUSED/],
  ['the package is damaged', async () => [(await registry('another')).url], /EINTEGRITY/],
  ['the user says that it is offline', async () => ['http://127.0.0.1:1', '1'], /ALEO_DEVNET_OFFLINE/],
])('if %s, the start says where the binary can be put, and leaves none', async (_, prepare, reason) => {
  const [url, ALEO_DEVNET_OFFLINE = ''] = await prepare();
  const box = machine('linux', 'arm64', url);
  const error = await box.error('start', 1, { env: { ALEO_DEVNET_OFFLINE } });
  const binary = join(box.root, 'cache/engines/devnode-0.2.5/bin/aleo-devnode');
  expect(error).toMatchObject({ code: 'INSTALL_FAILED', message: expect.stringMatching(reason) });
  expect([error.suggestions.at(-1).endsWith(binary), existsSync(binary)]).toEqual([true, false]);
});
