import { parseValue, printParsed, type Parsed } from './parse.js';

/** An Aleo value on one line, as the bytecode writes it. The nodes spread structs and arrays over many. */
export function compactValue(value: string): string {
  return value
    .split(/("(?:\\.|[^"\\])*")/)
    .map((part, index) =>
      index % 2 === 1 ? part : part.replace(/\s+/g, '').replace(/[,:{]/g, '$& ').replace(/}/g, ' }'),
    )
    .join('');
}

/** Follows an access such as `.limits[0u32]` into a compact value. */
export function accessValue(value: string, access: string): string | undefined {
  if (access === '') return value;
  let current: Parsed | undefined = parseValue(value);
  for (const [, member, index] of access.matchAll(/\.(\w+)|\[(\d+)u32\]/g))
    current = typeof current === 'object' ? (Reflect.get(current, member ?? index ?? '') as Parsed) : undefined;
  return current && printParsed(current);
}

export function integerOf(value: string | undefined): { amount: bigint; type: string } | undefined {
  const [, digits, type] = /^(-?\d+)([iu]\d+)$/.exec(value ?? '') ?? [];
  return digits && type ? { amount: BigInt(digits), type } : undefined;
}
