import { findComponent } from '../bytecode/program.js';
import { locatorOf } from '../bytecode/syntax.js';
import { bitsToNumber, literalBits, literalOf, widthOf } from '../values/bits.js';
import { literalTypeOf } from '../values/literals.js';
import { integerOf } from '../values/text.js';
import { LITERAL_BITS } from '../values/types.js';
import { integer } from './arithmetic.js';
import { computed, HALT, MAY_HALT, type Result, type Scope } from './results.js';

const INTEGER = /^[iu]\d+$/;
const WITHOUT_CASTS = ['signature', 'string'];

export function isPoint(type: string): boolean {
  return type === 'group' || type === 'address';
}

/** Gives the number that a literal's bits make. For a group or an address it is the x-coordinate. */
function numberOf(literal: string): bigint {
  return bitsToNumber(literalBits(literal));
}

/** Whether the instruction halts on every literal that it casts from or to this type. */
export function refuses(opcode: string, type: string): boolean {
  return WITHOUT_CASTS.includes(type) || (opcode === 'cast.lossy' && type === 'identifier');
}

export function castLiteral(opcode: string, operand: string, type: string, scope: Scope): Result {
  const from = literalTypeOf(operand);
  if (!from || refuses(opcode, from) || refuses(opcode, type)) return HALT;
  const isLossy = opcode === 'cast.lossy';
  const amount = integerOf(operand)?.amount;
  if (amount !== undefined && INTEGER.test(type)) return integer(amount, type, isLossy);

  const number = numberOf(operand);
  if (isPoint(type) && !isPoint(from)) {
    // Either cast makes the curve's generator of `true`.
    const neverHalts = isLossy || from === 'boolean';
    const point = computed(scope, neverHalts ? 'cast.lossy' : 'cast', [`${number}field`], 'group');
    if (typeof point === 'string') return literalOf(numberOf(point), type);
    return point ?? (neverHalts ? undefined : MAY_HALT);
  }
  // Not all numbers of a scalar's width are scalars, so a lossy cast keeps one bit less.
  const kept = widthOf(type) - Number(type === 'scalar');
  return literalOf(isLossy && from !== type ? BigInt.asUintN(kept, number) : number, type) ?? HALT;
}

export function cast(opcode: string, operands: string[], type: string, scope: Scope): Result {
  const [operand = ''] = operands;
  if (LITERAL_BITS.has(type)) return castLiteral(opcode, operand, type, scope);
  if (opcode === 'cast.lossy') return HALT;
  if (type.startsWith('[')) return `[${operands.join(', ')}]`;
  if (type === 'group.x' || type === 'group.y') {
    if (literalTypeOf(operand) !== 'group') return HALT;
    return type === 'group.x' ? `${numberOf(operand)}field` : computed(scope, opcode, operands, type);
  }
  const { program = scope.program.id, name } = locatorOf(type);
  const members = findComponent(scope.programOf(program), 'struct', name)?.statements;
  return members && `{ ${members.map(({ words }, index) => `${words[0]}: ${operands[index]}`).join(', ')} }`;
}
