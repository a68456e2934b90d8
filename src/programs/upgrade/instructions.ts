import { integerOf } from '../../values/text.js';

/** A value that cannot be known before the transaction is in its block is undefined. */
export type Value = string | undefined;

/** The instruction halts the program. */
export const HALT = Symbol('halt');

type Operation = (operands: string[]) => Value | typeof HALT;

function onIntegers(compute: (left: bigint, right: bigint) => bigint | boolean | undefined): Operation {
  return (operands) => {
    const [left, right] = operands.map(integerOf);
    if (!left || !right) return undefined;
    const result = compute(left.amount, right.amount);
    if (typeof result === 'boolean') return String(result);
    const wrap = left.type.startsWith('u') ? BigInt.asUintN : BigInt.asIntN;
    return result !== undefined && wrap(Number(left.type.slice(1)), result) === result ? `${result}${left.type}` : HALT;
  };
}

function onBooleans(compute: (left: boolean, right: boolean) => boolean): Operation {
  return (operands) =>
    operands.every((operand) => operand === 'true' || operand === 'false')
      ? String(compute(operands[0] === 'true', operands[1] === 'true'))
      : undefined;
}

const OPERATIONS = new Map<string, Operation>([
  ['is.eq', ([left, right]) => String(left === right)],
  ['is.neq', ([left, right]) => String(left !== right)],
  ['gt', onIntegers((left, right) => left > right)],
  ['gte', onIntegers((left, right) => left >= right)],
  ['lt', onIntegers((left, right) => left < right)],
  ['lte', onIntegers((left, right) => left <= right)],
  ['add', onIntegers((left, right) => left + right)],
  ['sub', onIntegers((left, right) => left - right)],
  ['mul', onIntegers((left, right) => left * right)],
  ['div', onIntegers((left, right) => (right === 0n ? undefined : left / right))],
  ['rem', onIntegers((left, right) => (right === 0n ? undefined : left % right))],
  ['and', onBooleans((left, right) => left && right)],
  ['or', onBooleans((left, right) => left || right)],
  ['xor', onBooleans((left, right) => left !== right)],
  ['not', onBooleans((operand) => !operand)],
  ['ternary', ([condition, then, otherwise]) => (condition === 'true' ? then : otherwise)],
]);

function cast(operands: string[], type: string): Value | typeof HALT {
  if (type.startsWith('[')) return `[${operands.join(', ')}]`;
  const source = integerOf(operands[0]);
  return source && /^[iu]\d+$/.test(type)
    ? OPERATIONS.get('add')?.([`0${type}`, `${source.amount}${type}`])
    : undefined;
}

/** The result of an instruction that touches no state. `type` is what follows its `as`. */
export function evaluate(opcode: string, operands: Value[], type = ''): Value | typeof HALT {
  if (!operands.every((operand) => operand !== undefined)) return undefined;
  return opcode === 'cast' ? cast(operands, type) : OPERATIONS.get(opcode)?.(operands);
}

/** Whether an instruction that we cannot follow might halt. */
export function mayHalt(opcode: string): boolean {
  return !/^(hash\.|commit\.|rand\.|is\.|[gl]te?$|and$|or$|xor$|not$|ternary$)|\.w$/.test(opcode);
}
