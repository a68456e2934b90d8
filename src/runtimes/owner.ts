import { hostname } from 'node:os';
import { digestOf } from '../support/files.js';

/** Makes the id that labels a network's Docker objects. It is stored, since a hostname can change. */
export function newOwner(folder: string): string {
  return digestOf([hostname(), folder]).slice(0, 12);
}
