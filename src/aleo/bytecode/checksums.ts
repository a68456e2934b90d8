import { createHash } from 'node:crypto';
import { componentsOf, printComponent, type Program } from './program.js';

/** Gives the checksum of a text that the SDK has printed, as an Aleo array. */
export function checksumOf(text: string): string {
  return `[${[...createHash('sha3-256').update(text).digest()].map((byte) => `${byte}u8`).join(', ')}]`;
}

/** A function's checksum covers its finalize block. */
export function componentChecksum(program: Program, name: string): string {
  const parts = componentsOf(program, 'function', 'finalize', 'closure', 'view').filter((each) => each.name === name);
  return checksumOf(parts.map(printComponent).join('\n\n'));
}
