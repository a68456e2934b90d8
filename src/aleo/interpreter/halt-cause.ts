import { widthOf } from '../values/bits.js';
import { parseNumber } from '../values/parse.js';
import type { Traced } from './environment.js';

const SIGNS: Record<string, string> = {
  ...{ add: '+', sub: '-', mul: '*', div: '/', rem: '%', mod: 'mod' },
  ...{ pow: '**', shl: '<<', shr: '>>' },
};

/** Says why arithmetic or a cast has halted. It gives undefined for any other instruction. */
export function haltCause(words: string[], operands: Traced[]): string | undefined {
  const [opcode = ''] = words;
  const name = opcode.replace(/\.w$/, '');
  const [left = '', right = ''] = operands.map((operand) => operand.value ?? operand.name);
  const [first, second] = [parseNumber(left), parseNumber(right)];
  const expression = SIGNS[name] ? `${left} ${SIGNS[name]} ${right}` : `${name}(${left})`;
  if (name === 'inv' || (/^(div|rem|mod)$/.test(name) && second?.amount === 0n)) return `${expression} divides by zero`;
  if (name === 'sqrt') return `${left} has no square root`;
  if (name === 'cast') {
    const type = words.at(-1) ?? '';
    if (type === 'group' || type === 'address') return first && `${left} is the x-coordinate of no ${type}`;
    const isNumeric = /^([iu]\d+|boolean|scalar)$/.test(type) && (first || left.startsWith('aleo1'));
    return isNumeric ? `${left} does not fit in ${type}` : undefined;
  }
  if (!first || !/^[iu]\d/.test(first.type) || !(SIGNS[name] || name === 'abs' || name === 'neg')) return undefined;
  const { type } = first;
  if (/^sh[lr]$/.test(name) && second && second.amount >= widthOf(type))
    return `${expression} shifts by more than ${widthOf(type) - 1} bits`;
  if (name === 'sub' && type.startsWith('u')) return `${expression} is below zero`;
  // The remainder itself would fit, but its division does not.
  return `${name === 'rem' ? `${left} / ${right}` : expression} does not fit in ${type}`;
}
