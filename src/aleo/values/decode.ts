import { decodeLiteral } from './literals.js';
import { parseValue, splitVisibility, type Parsed } from './parse.js';
import type { DecodedValue } from './types.js';

/** A number has lost its type, so what each decoded struct, record and array was made from is kept beside it. */
const origins = new WeakMap<object, Parsed>();

function decode(value: Parsed): DecodedValue {
  if (typeof value === 'string') return decodeLiteral(splitVisibility(value)[0]);
  const decoded = Array.isArray(value)
    ? value.map(decode)
    : Object.fromEntries(Object.entries(value).map(([name, member]) => [name, decode(member)]));
  origins.set(decoded, value);
  return survivingJson(decoded);
}

/** Turns a value from the chain into JavaScript. What could not be decrypted stays text. */
export function decodeValue(text: string): DecodedValue {
  return decode(parseValue(text));
}

/** Gives undefined for anything that `decodeValue` did not make. */
export function originOf(value: unknown): Parsed | undefined {
  return typeof value === 'object' && value !== null ? origins.get(value) : undefined;
}

function plain(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint' ? String(value) : value;
  if (Array.isArray(value)) return value.map(plain);
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, plain(member)]));
}

/** `JSON.stringify` throws on a bigint, and a result must survive it: there, bigints become decimal strings. */
export function survivingJson<T extends object>(decoded: T): T {
  if (Object.hasOwn(decoded, 'toJSON')) return decoded;
  return Object.defineProperty(decoded, 'toJSON', { value: () => plain(decoded) });
}
