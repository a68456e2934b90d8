import { decodeLiteral } from './literals.js';
import { parseValue, splitVisibility, type Parsed } from './parse.js';
import type { DecodedValue } from './types.js';

function decode(value: Parsed): DecodedValue {
  if (typeof value === 'string') return decodeLiteral(splitVisibility(value)[0]);
  if (Array.isArray(value)) return value.map(decode);
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, decode(member)]));
}

/** A value from the chain, in JavaScript. What could not be decrypted stays text. */
export function decodeValue(text: string): DecodedValue {
  return decode(parseValue(text));
}

/** `JSON.stringify` throws on a bigint, and a report must survive it: there, bigints become decimal strings. */
export function survivingJson<T extends object>(decoded: T): T {
  const plain = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return typeof value === 'bigint' ? String(value) : value;
    if (Array.isArray(value)) return value.map(plain);
    return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, plain(member)]));
  };
  return Object.defineProperty(decoded, 'toJSON', { value: () => plain(decoded) });
}
