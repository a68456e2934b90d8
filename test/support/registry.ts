import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ROOT } from './sandbox.js';

/** An npm registry on loopback that lists what our lock file has. npm finds the tarballs in its cache, by their hashes. */
export async function localRegistry() {
  const locked = Object.entries(JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).packages);
  const server = createServer((request, response) => {
    const name = decodeURIComponent(request.url.slice(1));
    const versions = locked
      .filter(([path, entry]) => path && (entry.name ?? path.split('node_modules/').at(-1)) === name)
      .map(([, { integrity, ...entry }]) => [
        entry.version,
        { ...entry, name, dist: { integrity, tarball: `${url}/${name}/-/${entry.version}.tgz` } },
      ]);
    response.writeHead(versions.length > 0 ? 200 : 404, {
      'content-type': 'application/json',
      'cache-control': 'no-store',
    });
    response.end(JSON.stringify({ name, 'dist-tags': {}, versions: Object.fromEntries(versions) }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  return url;
}
