import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';

/** The tests share the user's engines, and get a cache of their own for everything else. */
export default function setup() {
  const userCache =
    process.env.ALEO_DEVNET_CACHE_DIR ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'aleo-devnet');
  const cache = mkdtempSync(join(tmpdir(), 'aleo-test-cache-'));
  mkdirSync(join(userCache, 'engines'), { recursive: true });
  symlinkSync(join(userCache, 'engines'), join(cache, 'engines'));
  process.env.TEST_CACHE_DIR = cache;
  return () => rmSync(cache, { recursive: true, force: true });
}
