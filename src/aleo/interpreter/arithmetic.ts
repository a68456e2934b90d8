import { FpIsSquare, Field, invert, mod, pow } from '@noble/curves/abstract/modular.js';
import { widthOf } from '../values/bits.js';
import { FIELD_MODULUS, SCALAR_MODULUS } from '../values/literals.js';
import { parseNumber } from '../values/parse.js';
import { computed, HALT, MAY_HALT, type Result, type Scope } from './results.js';

/** A unary operation is given its operand twice. */
type Operations<Operand, Outcome = Operand> = Record<string, (left: Operand, right: Operand) => Outcome>;

const LOGIC: Operations<boolean> = {
  and: (left, right) => left && right,
  nand: (left, right) => !(left && right),
  or: (left, right) => left || right,
  nor: (left, right) => !(left || right),
  xor: (left, right) => left !== right,
  not: (operand) => !operand,
};

const COMPARISONS: Operations<bigint, boolean> = {
  gt: (left, right) => left > right,
  gte: (left, right) => left >= right,
  lt: (left, right) => left < right,
  lte: (left, right) => left <= right,
};

const RING: Operations<bigint> = {
  add: (left, right) => left + right,
  sub: (left, right) => left - right,
  mul: (left, right) => left * right,
  neg: (operand) => -operand,
};

/** Each gives the exact result, which a checked instruction must fit into its type and a `.w` one wraps. */
const ON_INTEGERS: Operations<bigint> = {
  ...RING,
  abs: (operand) => (operand < 0n ? -operand : operand),
  div: (left, right) => left / right,
  rem: (left, right) => left % right,
  mod: (left, right) => left % right,
  pow: (base, exponent) => base ** exponent,
  shl: (left, right) => left << right,
  shr: (left, right) => left >> right,
  and: (left, right) => left & right,
  or: (left, right) => left | right,
  xor: (left, right) => left ^ right,
};

const ON_FIELDS: Operations<bigint, bigint | undefined> = {
  ...RING,
  double: (operand) => 2n * operand,
  square: (operand) => operand * operand,
  inv: (operand) => invert(operand, FIELD_MODULUS),
  div: (left, right) => left * invert(right, FIELD_MODULUS),
  pow: (base, exponent) => pow(base, exponent, FIELD_MODULUS),
  sqrt: lesserRoot,
};

function lesserRoot(square: bigint): bigint | undefined {
  const field = Field(FIELD_MODULUS);
  if (square === 0n) return square;
  if (!FpIsSquare(field, square)) return undefined;
  const root = field.sqrt(square);
  return root < FIELD_MODULUS - root ? root : FIELD_MODULUS - root;
}

/** Halts unless the number fits the integer type, or may wrap around in it. */
export function integer(exact: bigint, type: string, wraps = false): string | typeof HALT {
  const wrapped = (type.startsWith('u') ? BigInt.asUintN : BigInt.asIntN)(widthOf(type), exact);
  return wraps || wrapped === exact ? `${wrapped}${type}` : HALT;
}

function onIntegers(opcode: string, left: bigint, right: bigint, type: string): Result {
  const [name, wraps] = [opcode.replace(/\.w$/, ''), opcode.endsWith('.w')];
  const width = BigInt(widthOf(type));
  const shifts = name === 'shl' || name === 'shr';
  if (opcode === 'not') return integer(~left, type, true);
  if (opcode === 'pow.w') return integer(pow(mod(left, 1n << width), right, 1n << width), type, true);
  if (opcode === 'pow' && left * left > 1n && right >= width) return HALT;
  // The remainder of the least value and -1 would fit, but its division overflows.
  if (opcode === 'rem' && integer(left / right, type) === HALT) return HALT;
  if (shifts && !wraps && right >= width) return HALT;
  const exact = ON_INTEGERS[name]?.(left, shifts ? right % width : right);
  return exact === undefined ? MAY_HALT : integer(exact, type, wraps);
}

/** Runs an instruction on booleans or numbers. Its divisor, if it has one, is not zero. */
export function calculate(opcode: string, operands: string[], scope: Scope): Result {
  const [left, right] = [operands[0], operands.at(-1)].map((operand) => parseNumber(operand ?? ''));
  if (!left || !right) {
    const outcome = LOGIC[opcode]?.(operands[0] === 'true', operands[1] === 'true');
    return outcome === undefined ? MAY_HALT : String(outcome);
  }
  const { type, amount } = left;
  const compare = COMPARISONS[opcode];
  if (compare) return String(compare(amount, right.amount));
  if (type === 'group' || right.type === 'group') return computed(scope, opcode, operands, 'group');
  if (type !== 'field' && type !== 'scalar') return onIntegers(opcode, amount, right.amount, type);
  const operate = ON_FIELDS[opcode];
  if (!operate) return MAY_HALT;
  const exact = operate(amount, right.amount);
  return exact === undefined ? HALT : `${mod(exact, type === 'field' ? FIELD_MODULUS : SCALAR_MODULUS)}${type}`;
}
