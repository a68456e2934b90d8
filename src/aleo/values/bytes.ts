import { bech32m } from '@scure/base';
import { widthOf, TYPE_IDS } from './bits.js';
import { decodeLiteral, literalTypeOf } from './literals.js';
import { InvalidValue, parseNumber, type Parsed } from './parse.js';

// This module lays values out in bytes as the VM stores them. Every number begins with its lowest byte.

const KINDS = { literal: 0, struct: 1, array: 2 };

export function numberBytes(number: bigint | number, size: number): Buffer {
  const digits = BigInt.asUintN(size * 8, BigInt(number)).toString(16);
  return Buffer.from(digits.padStart(size * 2, '0'), 'hex').reverse();
}

/** Puts the length before the bytes, as a number of `size` bytes. */
export function sized(bytes: Uint8Array, size: number): Buffer {
  if (bytes.length >= 256 ** size) throw new InvalidValue('has a part that is too large to store', 'make it smaller');
  return Buffer.concat([numberBytes(bytes.length, size), bytes]);
}

export function nameBytes(name: string): Buffer {
  return sized(Buffer.from(name), 1);
}

function literalBytes(text: string, type: string): Uint8Array {
  if (type === 'boolean') return numberBytes(Number(text === 'true'), 1);
  if (type === 'string') return sized(Buffer.from(String(decodeLiteral(text))), 2);
  if (type === 'identifier') return nameBytes(text.slice(1, -1));
  if (/^(aleo|sign)1/.test(text)) return bech32m.decodeToBytes(text, false).bytes;
  const number = parseNumber(text);
  if (!number) throw new InvalidValue(`holds ${text}, which is no literal`, 'write each literal with its type');
  return numberBytes(number.amount, Math.ceil(widthOf(type) / 8));
}

/** A program's id must have been replaced by its address. */
export function plaintextBytes(value: Parsed): Buffer {
  if (typeof value === 'string') {
    const type = literalTypeOf(value) ?? '';
    return Buffer.concat([Buffer.of(KINDS.literal, TYPE_IDS.indexOf(type), 0), literalBytes(value, type)]);
  }
  const part = (inner: Parsed): Buffer => sized(plaintextBytes(inner), 2);
  if (Array.isArray(value))
    return Buffer.concat([Buffer.of(KINDS.array), numberBytes(value.length, 4), ...value.map(part)]);
  const members = Object.entries(value);
  return Buffer.concat([
    Buffer.of(KINDS.struct, members.length),
    ...members.flatMap(([name, member]) => [nameBytes(name), part(member)]),
  ]);
}
