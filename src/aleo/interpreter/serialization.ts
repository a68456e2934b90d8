import { parseType } from '../bytecode/syntax.js';
import { bitsToNumber, HEADER_BITS, literalOf, printBits, rawBits, taggedBits, widthOf } from '../values/bits.js';
import { parseValue, printParsed, type Parsed } from '../values/parse.js';
import { isPoint } from './casts.js';
import { computed, HALT, MAY_HALT, type Result, type Scope } from './results.js';

export function serialize(opcode: string, operand: string): Result {
  const bits = (opcode.endsWith('.raw') ? rawBits : taggedBits)(parseValue(operand));
  return bits ? printBits(bits) : HALT;
}

/** The VM deserializes only literals and arrays of them, and neither signatures nor strings. */
export function deserialize(opcode: string, operand: string, type: string, scope: Scope): Result {
  const given = rawBits(parseValue(operand));
  const hasHeaders = !opcode.endsWith('.raw');
  const { element, lengths } = parseType(type);
  const numbers: bigint[] = [];
  let position = 0;

  function read(depth: number): Parsed {
    const { kind, size, elements, type: typeId } = HEADER_BITS;
    const length = lengths.at(-1 - depth);
    if (hasHeaders) position += (depth > 0 ? size : 0) + kind + (length ? elements : typeId + size);
    if (length) return Array.from({ length }, () => read(depth + 1));
    const number = bitsToNumber(given.slice(position, (position += widthOf(element))));
    numbers.push(number);
    return literalOf(number, element) ?? '';
  }
  const value = read(0);
  if (numbers.some((number) => literalOf(number, element) === undefined)) return HALT;
  // The headers are right if the value gives the same bits again.
  if (hasHeaders && String(taggedBits(value)) !== String(given)) return HALT;
  const points = isPoint(element) ? numbers.map((x) => computed(scope, 'cast', [`${x}field`], 'group')) : [];
  if (points.includes(HALT)) return HALT;
  return points.includes(undefined) ? MAY_HALT : printParsed(value);
}
