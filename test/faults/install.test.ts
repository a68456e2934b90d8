import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { printed, sandbox } from '../support/sandbox.js';
import { standInSnarkos, standInTools } from '../support/stand-ins.js';

const emptyCache = (box) => (box.env.ALEO_DEVNET_CACHE_DIR = join(box.root, 'cache'));

/** Hangs the first time, as a long build does, and installs a stand-in the second. */
const CARGO = `[ "$1" = --version ] && exit 0
echo "$@" > cargo-arguments
while [ $# -gt 0 ]; do case $1 in --root) root=$2;; --target-dir) target=$2;; esac; shift; done
if [ ! -d "$target" ]; then mkdir -p "$target"; sleep 300; fi
mkdir -p "$root/bin" && cp snarkos-none "$root/bin/snarkos"`;

test('missing build tools are all named before anything is built', async () => {
  const box = sandbox();
  const cache = emptyCache(box);
  const error = await box.error('engine install snarkos', 1, { env: { PATH: box.path('nothing') } });
  expect(error).toMatchObject({ code: 'BUILD_TOOLS_MISSING', message: expect.stringMatching(/cargo.*clang/) });
  expect(existsSync(cache)).toBe(false);
  expect((await box.error('start --validators 4')).suggestions[0]).toContain('--install');
});

test('an interrupted build resumes, with the two features that are always needed, and --install puts it where Leo would', async () => {
  const box = sandbox();
  const cache = emptyCache(box);
  standInSnarkos(box, 'none');
  box.write({ 'libclang/libclang.so': '' });
  Object.assign(box.env, {
    PATH: standInTools(box, { cargo: CARGO, clang: '', 'c++': '', 'pkg-config': '' }),
    LIBCLANG_PATH: box.path('libclang'),
  });

  const first = box.spawn('engine install snarkos --snarkos-features history');
  await printed(first, /Building snarkOS 4\.9\.1/);
  await expect.poll(() => box.processes().join(), { timeout: 60_000 }).toContain('sleep 300');
  process.kill(first.pid, 'SIGINT');
  expect((await first).exitCode).toBe(130);
  await box.expectNothingLeft();

  const started = await box.json(
    'start --detach --cold --no-warm-builder --install --snarkos bin/snarkos --snarkos-features test_network,history',
  );
  expect(started.stderr).toContain('Resuming the build');
  expect(started.nodes.map((node) => node.role)).toEqual([
    'validator',
    'validator',
    'validator',
    'validator',
    'client',
    'client',
  ]);
  expect(box.read('cargo-arguments')).toContain(
    '--version 4.9.1 --features test_network,snarkvm/dev_skip_checks,history',
  );
  expect(existsSync(box.path('bin/snarkos'))).toBe(true);
  expect((await box.json('engine list')).engines[2].path).toContain(cache);
});

test('the devnode is made to run from an empty cache', async () => {
  const box = sandbox();
  const cache = emptyCache(box);
  expect(await box.json('engine install devnode')).toMatchObject({
    version: '0.2.5',
    path: expect.stringContaining(cache),
  });
});

test('with an empty cache, the devnode is listed at a path that runs', async () => {
  const box = sandbox();
  emptyCache(box);
  const [devnode, snarkos] = (await box.json('engine list')).engines;
  expect([devnode.installed, snarkos.installed]).toEqual([true, false]);
  expect(execFileSync(devnode.path, ['--version'], { encoding: 'utf8' })).toContain(devnode.version);
});
