import { readFileSync } from 'node:fs';
import { packagePath } from './files.js';

let release: string | undefined;

/** Gives the version and the source digest that the build wrote, such as `0.1.0+3f2a9c01d4e7`. */
export function thisRelease(): string {
  return (release ??= readFileSync(packagePath('dist/release.txt'), 'utf8').trim());
}
