import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../bin/run.js', import.meta.url));

/** The tests share the user's engines, and get a cache of their own for everything else. */
export default function setup() {
  // Tests are offline, and only on this platform does a devnode come with `npm install`.
  if (`${process.platform}-${process.arch}` !== 'linux-x64')
    execFileSync(process.execPath, [CLI, 'engine', 'install', 'devnode'], { stdio: 'inherit' });

  const userCache =
    process.env.ALEO_DEVNET_CACHE_DIR ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'aleo-devnet');
  const cache = mkdtempSync(join(tmpdir(), 'aleo-test-cache-'));
  mkdirSync(join(userCache, 'engines'), { recursive: true });
  symlinkSync(join(userCache, 'engines'), join(cache, 'engines'));
  process.env.TEST_CACHE_DIR = cache;
  return () => rmSync(cache, { recursive: true, force: true });
}
