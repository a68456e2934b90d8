import type { Visibility } from './types.js';

/** The VM nests values no deeper than this. */
export const MAX_DEPTH = 32;

/** The shape of a value's text. Its leaves are literals as they were written. */
export type Parsed = string | Parsed[] | { [member: string]: Parsed };

/** Says why a value cannot be taken. Its message is the end of a sentence that begins with the value's name. */
export class InvalidValue extends Error {
  constructor(
    problem: string,
    readonly fix: string,
  ) {
    super(problem);
  }
}

/** The pattern of a string literal, which values and bytecode share. */
export const STRING = String.raw`"(?:\\[^]|[^"\\])*"`;
const TOKEN = new RegExp(String.raw`${STRING}(?:\.\w+)?|[{}[\],:]|[^\s{}[\],:]+`, 'g');
const NUMBER = /^(-?\d[\d_]*)([iu](?:8|16|32|64|128)|field|group|scalar)$/;

export function assertDepth(depth: number): void {
  if (depth <= MAX_DEPTH) return;
  throw new InvalidValue(`is nested more than ${MAX_DEPTH} levels deep, which is the VM's limit`, 'flatten it');
}

/** `anyDepth` is for text that the VM printed, where a future adds levels of its own around its arguments. */
export function parseValue(text: string, { anyDepth = false } = {}): Parsed {
  const tokens = text.matchAll(TOKEN);
  let ahead = tokens.next().value?.[0];

  const unexpected = (wanted: string): InvalidValue =>
    new InvalidValue(
      `is no Aleo value: ${wanted} should come where ${ahead === undefined ? 'it ends' : `"${ahead.slice(0, 40)}" is`}`,
      'write a struct as { x: 1u8, y: 2u8 } and an array as [1u8, 2u8]; in a shell, put quotes around it',
    );
  const skip = (token: string): boolean => {
    if (ahead !== token) return false;
    ahead = tokens.next().value?.[0];
    return true;
  };
  const word = (wanted: string): string => {
    const found = ahead;
    if (found === undefined || '{}[],:'.includes(found)) throw unexpected(wanted);
    skip(found);
    return found;
  };
  const listUntil = <T>(end: string, item: () => T): T[] => {
    const items: T[] = [];
    while (!skip(end)) {
      items.push(item());
      if (!skip(',') && ahead !== end) throw unexpected(`"," or "${end}"`);
    }
    return items;
  };
  const value = (depth: number): Parsed => {
    if (!anyDepth) assertDepth(depth);
    if (skip('[')) return listUntil(']', () => value(depth + 1));
    if (!skip('{')) return word('a value');
    const names = new Set<string>();
    const member = (): [string, Parsed] => {
      const name = word("a member's name");
      if (names.has(name)) throw new InvalidValue(`has the member ${name} twice`, 'remove one');
      names.add(name);
      if (!skip(':')) throw unexpected('":"');
      return [name, value(depth + 1)];
    };
    return Object.fromEntries(listUntil('}', member));
  };

  const whole = value(0);
  if (ahead !== undefined) throw unexpected('nothing more');
  return whole;
}

/** Reads an integer, a field, a group or a scalar. It gives undefined for any other text. */
export function parseNumber(text: string): { amount: bigint; type: string } | undefined {
  const [, digits, type] = NUMBER.exec(text) ?? [];
  return digits && type ? { amount: BigInt(digits.replaceAll('_', '')), type } : undefined;
}

/** A record's literals and most declared types end in `.private` or the like. */
export function splitVisibility(text: string): [bare: string, visibility: Visibility | undefined] {
  const [, bare = text, visibility] = /^(.*)\.(constant|public|private)$/s.exec(text) ?? [];
  return [bare, visibility as Visibility | undefined];
}

export function isStruct(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function printParsed(value: Parsed): string {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return `[${value.map(printParsed).join(', ')}]`;
  const members = Object.entries(value).map(([name, member]) => `${name}: ${printParsed(member)}`);
  return `{ ${members.join(', ')} }`;
}
