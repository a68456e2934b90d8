import { bech32m } from '@scure/base';
import { FIELD_MODULUS, literalTypeOf, SCALAR_MODULUS } from './literals.js';
import { InvalidValue, parseNumber, type Parsed } from './parse.js';
import { LITERAL_BITS } from './types.js';

// This module lays values out in bits as the VM does. Every list of bits or bytes begins with the lowest.

/** A literal's header names its type by its place in this list. */
export const TYPE_IDS = `address boolean field group i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 scalar signature string
  identifier`.split(/\s+/);
const KINDS = { literal: [false, false], struct: [false, true], array: [true, false] };
/** These are the widths of the numbers in a header. */
export const HEADER_BITS = { kind: 2, type: 8, size: 16, members: 8, name: 8, elements: 32 };
/** A signature is these four literals, each in 32 bytes of its text. */
const SIGNATURE_PARTS = ['scalar', 'scalar', 'group', 'group'];
const ELEMENT_BYTES = 32;

export function widthOf(type: string): number {
  return LITERAL_BITS.get(type) ?? 0;
}

export function numberToBits(number: bigint | number, width: number): boolean[] {
  const digits = BigInt.asUintN(width, BigInt(number)).toString(2);
  return Array.from({ length: width }, (_, index) => digits[digits.length - 1 - index] === '1');
}

export function bitsToNumber(bits: boolean[]): bigint {
  return bits.reduceRight((number, bit) => (number << 1n) | BigInt(bit), 0n);
}

export function chunksOf<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

export function bytesToBits(bytes: Uint8Array): boolean[] {
  return [...bytes].flatMap((byte) => numberToBits(byte, 8));
}

export function bitsToBytes(bits: boolean[]): Buffer {
  return Buffer.from(chunksOf(bits, 8).map((byte) => Number(bitsToNumber(byte))));
}

function decoded(text: string): boolean[] {
  return bytesToBits(bech32m.decodeToBytes(text, false).bytes);
}

export function literalBits(text: string): boolean[] {
  const type = literalTypeOf(text) ?? '';
  if (type === 'boolean') return [text === 'true'];
  if (text.startsWith('aleo1')) return decoded(text).slice(0, widthOf(type));
  if (type === 'signature')
    return chunksOf(decoded(text), ELEMENT_BYTES * 8).flatMap((part, at) =>
      part.slice(0, widthOf(SIGNATURE_PARTS[at] ?? '')),
    );
  if (type === 'string') return bytesToBits(Buffer.from(text.slice(1, -1)));
  if (type === 'identifier') return bytesToBits(Buffer.from(text.slice(1, -1).padEnd(widthOf(type) / 8, '\0')));
  const number = parseNumber(text);
  if (!number) throw new InvalidValue(`holds ${text}, which is no literal`, 'write each literal with its type');
  return numberToBits(number.amount, widthOf(type));
}

/**
 * Gives the literal whose bits make this number, or undefined if the type has none. Whether the number of a group or
 * an address is on the curve is not checked.
 */
export function literalOf(number: bigint, type: string): string | undefined {
  const width = widthOf(type);
  const limit = type === 'scalar' ? SCALAR_MODULUS : FIELD_MODULUS;
  if (number >= limit || number >> BigInt(width) !== 0n) return undefined;
  if (type === 'boolean') return String(number === 1n);
  if (type === 'address') return bech32m.encodeFromBytes('aleo', bitsToBytes(numberToBits(number, width)));
  if (type !== 'identifier') return `${type.startsWith('i') ? BigInt.asIntN(width, number) : number}${type}`;
  const name = bitsToBytes(numberToBits(number, width)).toString('latin1').replace(/\0+$/, '');
  return /^[A-Za-z]\w*$/.test(name) ? `'${name}'` : undefined;
}

/** Gives the bits of a value's literals alone, as the `.raw` instructions take them. */
export function rawBits(value: Parsed): boolean[] {
  return typeof value === 'string' ? literalBits(value) : Object.values(value).flatMap(rawBits);
}

/** Gives a value's bits with the headers that describe it, or undefined if a part is too large for its header. */
export function taggedBits(value: Parsed): boolean[] | undefined {
  const sized = (bits: boolean[]): boolean[] => numberToBits(bits.length, HEADER_BITS.size).concat(bits);
  if (typeof value === 'string') {
    const type = numberToBits(TYPE_IDS.indexOf(literalTypeOf(value) ?? ''), HEADER_BITS.type);
    return [...KINDS.literal, ...type, ...sized(literalBits(value))];
  }
  const [entries, isArray] = [Object.entries(value), Array.isArray(value)];
  const parts = isArray
    ? [KINDS.array, numberToBits(entries.length, HEADER_BITS.elements)]
    : [KINDS.struct, numberToBits(entries.length, HEADER_BITS.members)];
  for (const [name, part] of entries) {
    const bits = taggedBits(part);
    if (!bits || bits.length >= 2 ** HEADER_BITS.size) return undefined;
    if (!isArray) parts.push(numberToBits(name.length * 8, HEADER_BITS.name), bytesToBits(Buffer.from(name)));
    parts.push(sized(bits));
  }
  return parts.flat();
}

export function printBits(bits: boolean[]): string {
  return `[${bits.join(', ')}]`;
}
