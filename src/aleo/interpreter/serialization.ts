import { isUtf8 } from 'node:buffer';
import * as bits from '../values/bits.js';
import { DeclaredTypes } from '../values/declared-types.js';
import { parseValue, printParsed, type Parsed } from '../values/parse.js';
import type { ValueType } from '../values/types.js';
import { isPoint } from './casts.js';
import { computed, HALT, MAY_HALT, type Result, type Scope } from './results.js';

const { kind, type: typeId, size, members, name: nameSize, elements } = bits.HEADER_BITS;

export function serialize(opcode: string, operand: string): Result {
  const value = parseValue(operand);
  const serialized = opcode.endsWith('.raw') ? bits.rawBits(value) : bits.taggedBits(value);
  return serialized ? bits.printBits(serialized) : HALT;
}

/** Reads a value's literals, and passes over its headers. */
class Reader {
  /** Each of these numbers must be the x-coordinate of a point. */
  readonly points: bigint[] = [];
  verdict?: typeof HALT | typeof MAY_HALT;
  private position = 0;

  constructor(
    private readonly given: boolean[],
    private readonly hasHeaders: boolean,
  ) {}

  value(type: ValueType, outerHeader = 0): Parsed {
    const skip = (header: number): void => void this.take(this.hasHeaders ? outerHeader + kind + header : 0);
    if (type.kind === 'array') {
      skip(elements);
      return Array.from({ length: type.length }, () => this.value(type.element, size));
    }
    if (type.kind === 'struct') {
      skip(members);
      const read = type.members.map(({ name, type }) => [name, this.value(type, nameSize + name.length * 8 + size)]);
      return Object.fromEntries(read) as Parsed;
    }
    skip(typeId + size);
    if (type.kind !== 'literal') this.verdict ??= MAY_HALT;
    if (type.name === 'string') return this.string();
    if (type.name !== 'signature') return bits.literalOf(this.number(type.name), type.name) ?? '';
    const parts = bits.SIGNATURE_PARTS.map((part) => this.number(part));
    return bits.encoded('sign', parts);
  }

  private string(): string {
    const bytes = bits.bitsToBytes(this.take(bits.widthOf('string')));
    if (!isUtf8(bytes)) this.verdict ??= HALT;
    return `"${bytes.toString()}"`;
  }

  private number(type: string): bigint {
    const number = bits.bitsToNumber(this.take(bits.widthOf(type)));
    if (bits.literalOf(number, type) === undefined) this.verdict ??= HALT;
    if (isPoint(type)) this.points.push(number);
    return number;
  }

  private take(count: number): boolean[] {
    return this.given.slice(this.position, (this.position += count));
  }
}

export function deserialize(opcode: string, operand: string, type: string, scope: Scope): Result {
  const given = bits.rawBits(parseValue(operand));
  const hasHeaders = !opcode.endsWith('.raw');
  const reader = new Reader(given, hasHeaders);
  const value = reader.value(new DeclaredTypes({ get: scope.programOf }).resolve(type, scope.program));
  if (reader.verdict) return reader.verdict;
  // The headers are right if the value gives the same bits again.
  if (hasHeaders && String(bits.taggedBits(value)) !== String(given)) return HALT;
  const points = reader.points.map((x) => computed(scope, 'cast', [`${x}field`], 'group'));
  if (points.includes(HALT)) return HALT;
  return points.includes(undefined) ? MAY_HALT : printParsed(value);
}
