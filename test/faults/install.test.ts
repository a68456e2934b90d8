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

function withBuildTools(box, cargo) {
  box.write({ 'libclang/libclang.so': '' });
  Object.assign(box.env, {
    PATH: standInTools(box, { cargo, clang: '', 'c++': '', 'pkg-config': '' }),
    LIBCLANG_PATH: box.path('libclang'),
  });
}

test('missing build tools are all named before anything is built', async () => {
  const box = sandbox();
  const cache = emptyCache(box);
  const error = await box.error('engine install snarkos', 1, { env: { PATH: box.path('nothing') } });
  expect(error).toMatchObject({ code: 'BUILD_TOOLS_MISSING', message: expect.stringMatching(/cargo.*clang/) });
  expect(existsSync(cache)).toBe(false);
  expect((await box.error('start --validators 4')).suggestions[0]).toContain('--install');
});

test.each([
  'error: cannot install package `snarkos 4.12.0`, it requires rustc 1.96.0 or newer, while the currently active rustc version is 1.95.0',
  'error: rustc 1.8.0 is not supported by the following packages: a@1.0.0 requires rustc 1.96.0 b@1.0.0 requires rustc 1.9',
])('the Rust that a release needs is named %#', async (refusal) => {
  const box = sandbox().write({ refusal });
  emptyCache(box);
  withBuildTools(box, '[ "$1" = --version ] && exit 0; cat refusal >&2; exit 101');
  expect(await box.error('engine install snarkos --snarkos-version 4.12.0')).toMatchObject({
    code: 'BUILD_TOOLS_MISSING',
    message: expect.stringContaining('snarkOS 4.12.0 needs Rust 1.96.0 or later'),
  });
});

test('an interrupted build resumes, with the two features that are always needed, and --install puts it where Leo would', async () => {
  const box = sandbox();
  const cache = emptyCache(box);
  standInSnarkos(box, 'none');
  withBuildTools(box, CARGO);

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
