import { parseNumber, parseValue, printParsed, splitVisibility, type Parsed } from './parse.js';

/** Puts a value on one line, as bytecode writes it. The nodes spread structs and arrays over many. */
export function compactValue(value: string): string {
  try {
    return printParsed(parseValue(value, { anyDepth: true }));
  } catch {
    // The VM prints a string without escapes, so one that holds a quote cannot be read back.
    return value.replace(/\s*\n\s*/g, ' ');
  }
}

/** Follows an access such as `.limits[0u32]` into a value. */
export function accessValue(value: string, access: string): string | undefined {
  if (access === '') return value;
  let current: Parsed | undefined = parseValue(value, { anyDepth: true });
  for (const [, member, index] of access.matchAll(/\.(\w+)|\[(\d+)u32\]/g)) {
    // An index into a future means one of its arguments.
    const whole: unknown = index && typeof current === 'object' && 'arguments' in current ? current.arguments : current;
    current = whole instanceof Object ? (Reflect.get(whole, member ?? index ?? '') as Parsed) : undefined;
  }
  return current && printParsed(current);
}

/** Gives a record's member that is no string, without its visibility. It gives undefined for any other value. */
export function recordMember(value: string, name: string): string | undefined {
  if (!value.includes('_nonce')) return undefined;
  // Strings are emptied first, since the VM does not escape the quotes in them.
  const record = value.replace(/".*?"(?=\.(?:constant|public|private)\b)/gs, '""');
  const member = accessValue(record, '._nonce') && accessValue(record, `.${name}`);
  return member && splitVisibility(member)[0];
}

export function integerOf(value: string | null | undefined): ReturnType<typeof parseNumber> {
  const number = parseNumber(value ?? '');
  return number && /^[iu]/.test(number.type) ? number : undefined;
}
