import { hostname } from 'node:os';
import { digestOf } from '../support/files.js';

/** The mark for what a network makes outside its folder. A hostname can change, so the network's record keeps it. */
export function newOwner(folder: string): string {
  return digestOf([hostname(), folder]).slice(0, 12);
}
