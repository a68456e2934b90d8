import { mod } from '@noble/curves/abstract/modular.js';
import { isProgramId } from '../bytecode/program.js';
import { MODULI } from '../values/literals.js';
import { InvalidValue, parseNumber } from '../values/parse.js';
import { accessValue } from '../values/text.js';
import { LITERAL_BITS } from '../values/types.js';
import { calculate } from './arithmetic.js';
import { cast, refuses } from './casts.js';
import { digest, verifyProof } from './cryptography.js';
import { computed, HALT, MAY_HALT, type Result, type Scope, type Value } from './results.js';
import { deserialize, serialize } from './serialization.js';

export { HALT, MAY_HALT, type Computation, type Result, type Scope, type Value } from './results.js';

/** These give a result for all operands that pass a deployment's type check. */
const NEVER_HALTS =
  /^(is\.n?eq|[gl]te?|n?and|[nx]?or|not|double|square|sign\.verify|serialize\..*|(abs|add|sub|mul|pow|shl|shr)\.w)$/;
/** So do these, if they are asked for a type that they can give. */
const GIVES_ANY_TYPE = /^((hash|commit)\.(bhp|psd|keccak|sha3_).*|rand\.chacha|cast\.lossy)$/;
const GENERATOR = /^aleo::GENERATOR(_POWERS)?(\[\d+u32\])?$/;

/** Says whether an instruction halts, from those of its operands that are known. */
function withoutValues(opcode: string, operands: Value[], type: string): Result {
  if (GIVES_ANY_TYPE.test(opcode)) return refuses('cast.lossy', type) ? HALT : undefined;
  const last = operands.at(-1);
  let isSafe = NEVER_HALTS.test(opcode);
  if (opcode === 'cast') isSafe = type === 'field' || !LITERAL_BITS.has(type);
  if (/^(div\.w|rem\.w|mod)$/.test(opcode)) isSafe = last !== undefined;
  if (/^(div|rem)$/.test(opcode)) isSafe = last !== undefined && !last.startsWith('-1i');
  if (/^(add|sub|mul|pow)$/.test(opcode)) isSafe = operands.some((it) => /\d(field|group|scalar)$/.test(it ?? ''));
  return isSafe ? undefined : MAY_HALT;
}

function withValues(opcode: string, operands: string[], type: string, scope: Scope): Result {
  const [first = '', second] = operands;
  switch (opcode.split('.')[0]) {
    case 'is':
      return String((first === second) === (opcode === 'is.eq'));
    case 'cast':
      return cast(opcode, operands, type, scope);
    case 'hash':
    case 'commit':
      return digest(opcode, operands, type, scope);
    case 'serialize':
      return serialize(opcode, first);
    case 'deserialize':
      return deserialize(opcode, first, type, scope);
    case 'sign':
    case 'ecdsa':
      return computed(scope, opcode, operands, 'boolean') ?? withoutValues(opcode, operands, type);
    case 'snark':
      return verifyProof(opcode, operands, scope);
    default:
      return calculate(opcode, operands, scope);
  }
}

/** A future has a layout of its own. The VM prints a string without escapes, so a backslash in one is ambiguous. */
function isReadable(value: Value): value is string {
  return value !== undefined && !/\\|^\{ program_id: \w+\.aleo,/.test(value);
}

/** Gives the result of an instruction that touches no state, from its words and the values of its operands. */
export function runInstruction(words: string[], operands: Value[], scope: Scope): Result {
  const [opcode = ''] = words;
  // The type follows the destination, after `as` or in parentheses.
  const type = words
    .slice(words.lastIndexOf('into') + 2)
    .join(' ')
    .replace(/^as |^\( ?| ?\)$/g, '');
  const [first, second, third] = operands;
  if (opcode === 'ternary') return second === third || first === 'true' ? second : first && third;
  if (/^(div|rem|mod|inv)\b/.test(opcode) && /^0\D/.test(operands.at(-1) ?? '')) return HALT;
  if (opcode === 'rand.chacha' || !operands.every(isReadable)) return withoutValues(opcode, operands, type);
  try {
    return withValues(opcode, operands, type, scope);
  } catch (error) {
    if (error instanceof InvalidValue) return MAY_HALT;
    throw error;
  }
}

/** Lists the operands among an instruction's words. */
export function operandsOf(words: string[]): string[] {
  if (/^(de)?serialize\./.test(words[0] ?? '')) return words.slice(1, 2);
  return words.slice(1, words.lastIndexOf('into'));
}

function generator(powers: string | undefined, index: string | undefined, scope: Scope): Result {
  const all = computed(scope, 'aleo::GENERATOR_POWERS', [], 'group');
  if (typeof all !== 'string') return all ?? (index ? MAY_HALT : undefined);
  return accessValue(all, powers ? (index ?? '') : '[0u32]') ?? HALT;
}

/** Gives the value of a literal, a program's id or a generator. Any other operand gives undefined. */
export function constantOf(operand: string, scope: Scope): Result {
  const [isGenerator, powers, index] = GENERATOR.exec(operand) ?? [];
  if (isGenerator) return generator(powers, index, scope);
  if (isProgramId(operand)) return computed(scope, 'cast', [operand], 'address');
  const number = parseNumber(operand);
  if (number) {
    const modulus = MODULI[number.type];
    return `${modulus ? mod(number.amount, modulus) : number.amount}${number.type}`;
  }
  if (/^(aleo|sign)1\w+$/.test(operand)) return operand.replaceAll('_', '');
  return /^(true$|false$|['"])/.test(operand) && isReadable(operand) ? operand : undefined;
}
