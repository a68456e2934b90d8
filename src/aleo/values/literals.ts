import { inspect } from 'node:util';
import { bech32m } from '@scure/base';
import { redactKeys } from '../../support/words.js';
import { isStruct, InvalidValue, parseNumber, STRING } from './parse.js';
import type { DecodedValue } from './types.js';

export const FIELD_MODULUS = 8444461749428370424248824938781546531375899335154063827935233455917409239041n;
export const SCALAR_MODULUS = 2111115437357092606062206234695386632838870926408408195193685246394721360383n;
export const MODULI: Record<string, bigint> = { field: FIELD_MODULUS, group: FIELD_MODULUS, scalar: SCALAR_MODULUS };
const MAX_NAME_BYTES = 31;
const MAX_STRING_BYTES = 255;

const OTHER_ADDRESSES = ", or as a program's id; `aleo-devnet address ACCOUNT` prints an account's address";

const NAME = new RegExp(`^[A-Za-z]\\w{0,${MAX_NAME_BYTES - 1}}$`);
const PROGRAM_ID = /^[a-z]\w*\.aleo$/;
const QUOTED = new RegExp(`^${STRING}$`);

export function shown(value: unknown, length = 120): string {
  const isPlain = typeof value === 'string' || typeof value === 'bigint';
  const text = isPlain ? String(value) : inspect(value, { depth: 1, breakLength: Infinity });
  return redactKeys(text.length > length ? `${text.slice(0, length)}…` : text) || 'empty';
}

function wrongType(value: unknown, type: string, example: string): InvalidValue {
  return new InvalidValue(`must be ${type}, and is ${shown(value)}`, `write it as ${example}`);
}

function amountOf(value: unknown, type: string): bigint {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'number' && Number.isSafeInteger(value)) return BigInt(value);
  if (typeof value === 'number' && Number.isInteger(value)) {
    const fix = `give a bigint, or text such as 5${type}`;
    throw new InvalidValue(`must be ${type}, and is ${value}, a number too large to have kept its precision`, fix);
  }
  const number = typeof value === 'string' ? parseNumber(value) : undefined;
  if (number?.type === type) return number.amount;
  throw wrongType(value, type, `${meantBy(value, type) ?? 5}${type}`);
}

/** Guesses the amount that was meant by text which lacks its type or has another. */
function meantBy(value: unknown, type: string): bigint | undefined {
  const digits = typeof value === 'string' && /^[+-]?\d[\d_]{0,99}(?=([iu]\d+|field|group|scalar)?$)/.exec(value)?.[0];
  if (!digits) return undefined;
  const [amount, [least, most]] = [BigInt(digits.replaceAll('_', '')), rangeOf(type)];
  return amount >= least && amount <= most ? amount : undefined;
}

export function rangeOf(type: string): [least: bigint, most: bigint] {
  const modulus = MODULI[type];
  const span = modulus ?? 1n << BigInt(type.slice(1));
  return type.startsWith('i') ? [-span / 2n, span / 2n - 1n] : [modulus ? 1n - span : 0n, span - 1n];
}

function fitNumber(value: unknown, type: string): string {
  const amount = amountOf(value, type);
  const modulus = MODULI[type];
  const [least, most] = rangeOf(type);
  if (amount < least || amount > most)
    throw new InvalidValue(
      `must be ${type}, and ${shown(amount)} does not fit in one`,
      `stay within ${least} to ${most}`,
    );
  return `${modulus ? (amount + modulus) % modulus : amount}${type}`;
}

function fitEncoded(value: unknown, type: string, prefix: string, bytes: number): string {
  if (typeof value !== 'string' || !value.startsWith(`${prefix}1`))
    throw wrongType(value, type, `${prefix}1…${type === 'address' ? OTHER_ADDRESSES : ''}`);
  const words = bech32m.decodeUnsafe(value, false)?.words;
  if (words && bech32m.fromWordsUnsafe(words)?.length === bytes) return value;
  throw new InvalidValue(`is not a valid ${type}: ${shown(value)}`, 'check it for a typing mistake');
}

function fitString(value: unknown): string {
  if (typeof value !== 'string') throw wrongType(value, 'string', '"text"');
  const quoted = QUOTED.test(value) ? value : JSON.stringify(value);
  if (Buffer.byteLength(contentOf(quoted)) <= MAX_STRING_BYTES) return quoted;
  throw new InvalidValue(`must be string, and has more than its ${MAX_STRING_BYTES} bytes`, 'shorten it');
}

function contentOf(quoted: string): string {
  const escapes: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };
  return quoted.slice(1, -1).replace(/\\([^])/g, (_, letter: string) => escapes[letter] ?? letter);
}

/** Checks a literal against its type, and gives it in the one spelling that the chain has for it. */
export function fitLiteral(value: unknown, type: string): string {
  if (type === 'string') return fitString(value);
  if (type === 'signature') return fitEncoded(value, type, 'sign', 128);
  if (type === 'address') {
    const address = isStruct(value) && 'address' in value ? value.address : value;
    return typeof address === 'string' && PROGRAM_ID.test(address) ? address : fitEncoded(address, type, 'aleo', 32);
  }
  if (type === 'boolean') {
    if (typeof value === 'boolean' || value === 'true' || value === 'false') return String(value);
    throw wrongType(value, type, 'true or false');
  }
  if (type !== 'identifier') return fitNumber(value, type);
  // A shell takes the quotes off.
  const name = typeof value === 'string' ? value.replace(/^'(.*)'$/, '$1') : '';
  if (NAME.test(name)) return `'${name}'`;
  throw wrongType(value, type, `a letter and up to ${MAX_NAME_BYTES - 1} more letters, digits or underscores`);
}

/** Gives undefined for text that is no literal. */
export function literalTypeOf(text: string): string | undefined {
  if (text === 'true' || text === 'false') return 'boolean';
  if (text.startsWith('aleo1') || PROGRAM_ID.test(text)) return 'address';
  if (text.startsWith('sign1')) return 'signature';
  return { "'": 'identifier', '"': 'string' }[text.charAt(0)] ?? parseNumber(text)?.type;
}

export function decodeLiteral(text: string): DecodedValue {
  const type = literalTypeOf(text);
  if (type === 'boolean') return text === 'true';
  if (type === 'identifier' || type === 'string') return contentOf(text);
  const amount = parseNumber(text)?.amount;
  return amount !== undefined && /^[iu](8|16|32)$/.test(type ?? '') ? Number(amount) : (amount ?? text);
}

/** `call.dynamic` takes the name of a program or a function as a field: its bytes, lowest first. */
export function nameAsField(name: string): string {
  const bare = fitLiteral(typeof name === 'string' ? name.replace(/\.aleo$/, '') : name, 'identifier').slice(1, -1);
  return `${BigInt(`0x${Buffer.from(bare).reverse().toString('hex')}`)}field`;
}
