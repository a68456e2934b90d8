import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Tells releases apart that have one version. It is the same for the same source, wherever and whenever it is built. */
export function releaseOf(root) {
  const read = (file) => readFileSync(join(root, file), 'utf8').replaceAll('\r\n', '\n');
  const { version, dependencies } = JSON.parse(read('package.json'));
  const sources = readdirSync(join(root, 'src'), { recursive: true })
    .filter((file) => /(^|\/)\w[^/]*\.ts$/.test(file))
    .sort()
    .map((file) => [file, read(join('src', file))]);
  const digest = createHash('sha256').update(JSON.stringify([dependencies, sources]));
  return `${version}+${digest.digest('hex').slice(0, 12)}`;
}
