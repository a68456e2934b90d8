/** An Aleo value on one line, as the bytecode writes it. The nodes spread structs and arrays over many. */
export function compactValue(value: string): string {
  return value
    .split(/("(?:\\.|[^"\\])*")/)
    .map((part, index) =>
      index % 2 === 1 ? part : part.replace(/\s+/g, '').replace(/[,:{]/g, '$& ').replace(/}/g, ' }'),
    )
    .join('');
}

/** The members of a struct or the elements of an array. */
function partsOf(value: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of value.slice(1, -1)) {
    if ('[{'.includes(character)) depth++;
    if (']}'.includes(character)) depth--;
    parts.push(...(character === ',' && depth === 0 ? [''] : [parts.pop() + character]));
  }
  return parts.map((part) => part.trim());
}

/** Follows an access such as `.limits[0u32]` into a compact value. */
export function accessValue(value: string, access: string): string | undefined {
  let current: string | undefined = value;
  for (const [, member, index] of access.matchAll(/\.(\w+)|\[(\d+)u32\]/g)) {
    const parts: string[] = current === undefined ? [] : partsOf(current);
    current = member
      ? parts.find((part) => part.startsWith(`${member}: `))?.slice(member.length + 2)
      : parts[Number(index)];
  }
  return current;
}

export function integerOf(value: string | undefined): { amount: bigint; type: string } | undefined {
  const [, digits, type] = /^(-?\d+)([iu]\d+)$/.exec(value ?? '') ?? [];
  return digits && type ? { amount: BigInt(digits), type } : undefined;
}
