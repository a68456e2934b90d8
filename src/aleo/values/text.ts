import { parseNumber, parseValue, printParsed, splitVisibility, type Parsed } from './parse.js';

/** Puts a value on one line, as bytecode writes it. The nodes spread structs and arrays over many. */
export function compactValue(value: string): string {
  return printParsed(parseValue(value, { anyDepth: true }));
}

/** Follows an access such as `.limits[0u32]` into a value. */
export function accessValue(value: string, access: string): string | undefined {
  if (access === '') return value;
  let current: Parsed | undefined = parseValue(value, { anyDepth: true });
  for (const [, member, index] of access.matchAll(/\.(\w+)|\[(\d+)u32\]/g))
    current = typeof current === 'object' ? (Reflect.get(current, member ?? index ?? '') as Parsed) : undefined;
  return current && printParsed(current);
}

/** Gives a record's member without its visibility. It gives undefined for a value that is no record. */
export function recordMember(value: string, name: string): string | undefined {
  const member = accessValue(value, '._nonce') && accessValue(value, `.${name}`);
  return member && splitVisibility(member)[0];
}

export function integerOf(value: string | null | undefined): ReturnType<typeof parseNumber> {
  const number = parseNumber(value ?? '');
  return number && /^[iu]/.test(number.type) ? number : undefined;
}
