import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { ROOT } from './sandbox.js';

/** An npm registry on loopback with what our lock file lists. The tarballs are those that `npm ci` left in npm's cache. */
export async function localRegistry() {
  const locked = Object.entries(JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).packages);
  const content = join((await execa('npm', ['config', 'get', 'cache'])).stdout, '_cacache/content-v2/sha512');
  const tarballUrl = (integrity) =>
    `${url}/-/${Buffer.from(integrity.replace('sha512-', ''), 'base64').toString('hex')}.tgz`;

  function answer(path) {
    const [, ...hash] = /^-\/(\w\w)(\w\w)(\w+)\.tgz$/.exec(path) ?? [];
    if (hash.length > 0) return existsSync(join(content, ...hash)) ? readFileSync(join(content, ...hash)) : undefined;
    const versions = locked
      .filter(([folder, entry]) => folder && (entry.name ?? folder.split('node_modules/').at(-1)) === path)
      .map(([, { integrity, ...entry }]) => [
        entry.version,
        { ...entry, name: path, dist: { integrity, tarball: tarballUrl(integrity) } },
      ]);
    return versions.length > 0
      ? JSON.stringify({ name: path, 'dist-tags': {}, versions: Object.fromEntries(versions) })
      : undefined;
  }

  const server = createServer((request, response) => {
    const body = answer(decodeURIComponent(request.url.slice(1)));
    response.writeHead(body ? 200 : 404, { 'cache-control': 'no-store' }).end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  return url;
}
