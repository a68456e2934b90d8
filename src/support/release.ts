import { readFileSync } from 'node:fs';
import { packagePath } from './files.js';

let release: string | undefined;

/** The package's version and a digest of its source, such as `0.1.0+3f2a9c01d4e7`. The build writes it. */
export function thisRelease(): string {
  return (release ??= readFileSync(packagePath('dist/release.txt'), 'utf8').trim());
}
