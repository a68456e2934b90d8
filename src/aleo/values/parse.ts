/** The VM's own limit. */
export const MAX_DEPTH = 32;

/** The shape of a value's text. Its leaves are literals as they were written. */
export type Parsed = string | Parsed[] | { [member: string]: Parsed };

/** Why a value cannot be taken, as the end of a sentence that begins with its name. */
export class Misfit extends Error {
  constructor(
    problem: string,
    readonly fix: string,
  ) {
    super(problem);
  }
}

const TOKEN = /"(?:\\[^]|[^"\\])*"(?:\.\w+)?|[{}[\],:]|[^\s{}[\],:]+/g;

export function assertDepth(depth: number): void {
  if (depth <= MAX_DEPTH) return;
  throw new Misfit(`is nested more than ${MAX_DEPTH} levels deep, which is the VM's limit`, 'flatten it');
}

export function parseValue(text: string): Parsed {
  const tokens = text.matchAll(TOKEN);
  let ahead = tokens.next().value?.[0];

  const unexpected = (wanted: string): Misfit =>
    new Misfit(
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
    assertDepth(depth);
    if (skip('[')) return listUntil(']', () => value(depth + 1));
    if (!skip('{')) return word('a value');
    const names = new Set<string>();
    const member = (): [string, Parsed] => {
      const name = word("a member's name");
      if (names.has(name)) throw new Misfit(`has the member ${name} twice`, 'remove one');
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

/** A record's literals end in `.private` or the like. */
export function splitVisibility(leaf: string): [literal: string, visibility: string | undefined] {
  const [, bare = leaf, visibility] = /^(.*)\.(constant|public|private)$/s.exec(leaf) ?? [];
  return [bare, visibility];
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
