import { findComponent, type Program } from '../bytecode/program.js';
import { literalTypeOf } from '../values/literals.js';
import { integerOf } from '../values/text.js';
import { LITERAL_BITS } from '../values/types.js';

/** A value that cannot be known before the transaction is in its block is undefined. */
export type Value = string | undefined;

/** The instruction halts the program. */
export const HALT = Symbol('halt');
/** Only an engine can tell whether the instruction halts. */
export const MAY_HALT = Symbol('may halt');

/** An instruction that only the SDK can compute. Its JSON is the key under which its answer is kept. */
export interface Computation {
  opcode: string;
  operands: string[];
  type: string;
}

/** What an instruction can see beyond its operands. */
export interface Scope {
  /** The program that the instruction is in. */
  program: Program;
  programOf(id: string): Program | undefined;
  /** The consensus version of the block. */
  version: number;
  /** Gives null if it halts, and undefined until the SDK has answered. The commands are then run again. */
  compute(computation: Computation): Value | null;
}

export type Result = Value | typeof HALT | typeof MAY_HALT;

/** These give a result for all operands that pass a deployment's type check. */
const NEVER_HALTS =
  /^(is\.n?eq|[gl]te?|n?and|[nx]?or|not|ternary|double|square|sign\.verify|(abs|add|sub|mul|pow|shl|shr)\.w)$/;
/** These never halt if they are asked for one of `DIGEST_TYPES`. */
const DIGESTS = /^((hash|commit)\.(bhp|psd|keccak|sha3_)\d+(\.native)?(\.raw)?|rand\.chacha)$/;
const DIGEST_TYPES = /^([iu]\d+|field|group|scalar|address|\[boolean; \d+u32\])$/;
/** Unless it is `.raw`, a literal is hashed after its variant, its type and its size. */
const LITERAL_HEADER_BITS = 26;
/** Above this, a power is too long to be worth computing. */
const MAX_EXPONENT = 128n;

/** Each gives the exact result, which a checked instruction must fit into its type and a `.w` one wraps. */
const ARITHMETIC: Record<string, (left: bigint, right: bigint) => bigint | undefined> = {
  abs: (operand) => (operand < 0n ? -operand : operand),
  neg: (operand) => -operand,
  add: (left, right) => left + right,
  sub: (left, right) => left - right,
  mul: (left, right) => left * right,
  div: (left, right) => left / right,
  rem: (left, right) => left % right,
  mod: (left, right) => left % right,
  pow: (base, exponent) => (exponent > MAX_EXPONENT ? undefined : base ** exponent),
  shl: (left, right) => left << right,
  shr: (left, right) => left >> right,
  and: (left, right) => left & right,
  or: (left, right) => left | right,
  xor: (left, right) => left ^ right,
};

const COMPARISONS: Record<string, (left: bigint, right: bigint) => boolean> = {
  gt: (left, right) => left > right,
  gte: (left, right) => left >= right,
  lt: (left, right) => left < right,
  lte: (left, right) => left <= right,
};

const LOGIC: Record<string, (left: boolean, right: boolean) => boolean> = {
  and: (left, right) => left && right,
  nand: (left, right) => !(left && right),
  or: (left, right) => left || right,
  nor: (left, right) => !(left || right),
  xor: (left, right) => left !== right,
  not: (operand) => !operand,
};

function isBoolean(value: Value): boolean {
  return value === 'true' || value === 'false';
}

function integer(exact: bigint, type: string, wraps = false): Result {
  const wrapped = (type.startsWith('u') ? BigInt.asUintN : BigInt.asIntN)(Number(type.slice(1)), exact);
  return wraps || wrapped === exact ? `${wrapped}${type}` : HALT;
}

/** Gives undefined unless all operands are known integers, and the tables above have the instruction. */
function onIntegers(opcode: string, operands: Value[]): Result {
  const [left, right] = [operands[0], operands.at(-1)].map(integerOf);
  if (!left || !right) return undefined;
  const compare = COMPARISONS[opcode];
  if (compare) return String(compare(left.amount, right.amount));
  if (opcode === 'not') return integer(~left.amount, left.type, true);
  // The remainder of the least value and -1 would fit, but its division overflows.
  if (opcode === 'rem' && integer(left.amount / right.amount, left.type) === HALT) return HALT;
  const [name, wraps] = [opcode.replace(/\.w$/, ''), opcode.endsWith('.w')];
  const bits = BigInt(left.type.slice(1));
  const shifts = name === 'shl' || name === 'shr';
  if (shifts && !wraps && right.amount >= bits) return HALT;
  const exact = ARITHMETIC[name]?.(left.amount, shifts ? right.amount % bits : right.amount);
  return exact === undefined ? undefined : integer(exact, left.type, wraps);
}

function cast(operands: Value[], type: string, lossy: boolean): Result {
  if (type.startsWith('[')) return operands.includes(undefined) ? undefined : `[${operands.join(', ')}]`;
  const [operand] = operands;
  const amount = isBoolean(operand) ? BigInt(operand === 'true') : integerOf(operand)?.amount;
  if (amount === undefined) return MAY_HALT;
  if (/^[iu]\d+$/.test(type)) return integer(amount, type, lossy);
  return type === 'field' && amount >= 0n ? `${amount}field` : MAY_HALT;
}

/** A Pedersen hash takes only so many bits, which no type check enforces. */
function pedersen(opcode: string, operand: Value, limit: number): Result {
  const type = operand && literalTypeOf(operand);
  const bits = type && type !== 'string' && LITERAL_BITS.get(type);
  if (!bits) return MAY_HALT;
  return bits + (opcode.endsWith('.raw') ? 0 : LITERAL_HEADER_BITS) > limit ? HALT : undefined;
}

/** Whether an instruction whose result is not known is sure to have one. */
function cannotHalt(opcode: string, operands: Value[], type: string): boolean {
  if (DIGESTS.test(opcode)) return DIGEST_TYPES.test(type) || (opcode === 'rand.chacha' && type === 'boolean');
  const divisor = operands.at(-1);
  if (/^(div\.w|rem\.w|mod|inv)$/.test(opcode)) return divisor !== undefined;
  if (/^(div|rem)$/.test(opcode)) return divisor !== undefined && !divisor.startsWith('-1i');
  if (/^(add|sub|mul|neg|pow)$/.test(opcode)) return operands.some((it) => /\d(field|group|scalar)$/.test(it ?? ''));
  return NEVER_HALTS.test(opcode);
}

/** Gives the result of an instruction that touches no state. `type` is what follows its `as`. */
export function evaluate(opcode: string, operands: Value[], type = ''): Result {
  const [first, second, third] = operands;
  if (opcode === 'cast' || opcode === 'cast.lossy') return cast(operands, type, opcode === 'cast.lossy');
  if (opcode === 'ternary') return first && (first === 'true' ? second : third);
  if (opcode === 'is.eq' || opcode === 'is.neq')
    return first && second && String((first === second) === (opcode === 'is.eq'));
  if (/^(div|rem|mod|inv)\b/.test(opcode) && /^0\D/.test(operands.at(-1) ?? '')) return HALT;
  const limit = /^(?:hash|commit)\.ped(\d+)/.exec(opcode)?.[1];
  if (limit) return DIGEST_TYPES.test(type) ? pedersen(opcode, first, Number(limit)) : MAY_HALT;
  const logic = LOGIC[opcode];
  if (logic && operands.every(isBoolean)) return String(logic(first === 'true', second === 'true'));
  return onIntegers(opcode, operands) ?? (cannotHalt(opcode, operands, type) ? undefined : MAY_HALT);
}

/** Gives the result of an instruction that touches no state, from its words and the values of its operands. */
export function runInstruction(words: string[], operands: Value[], scope: Scope): Result {
  const [opcode = '', type = ''] = [words[0], words[words.lastIndexOf('into') + 3]];
  const members = opcode === 'cast' ? findComponent(scope.program, 'struct', type)?.statements : undefined;
  if (!members) return evaluate(opcode, operands, type);
  if (operands.includes(undefined)) return undefined;
  return `{ ${members.map(({ words }, index) => `${words[0]}: ${operands[index]}`).join(', ')} }`;
}

/** Lists the operands among an instruction's words. */
export function operandsOf(words: string[]): string[] {
  return words.slice(1, words.lastIndexOf('into')).filter((word) => !/^\(|\)$/.test(word));
}

/** Gives the value of a literal, a program's id or a generator. Any other operand gives undefined. */
export function constantOf(operand: string, scope: Scope): Result {
  return scope && (operand.startsWith('"') || (literalTypeOf(operand) && !/[./]/.test(operand))) ? operand : undefined;
}
