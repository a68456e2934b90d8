/** `$accounts.NAME`, `$outputs.ID.INDEX`, `$checksum(PATH)`, `$address(PROGRAM)` or `$field(NAME)`, anywhere in a step's text. */
export type Reference =
  | { kind: 'account'; name: string }
  | { kind: 'output'; id: string; index: number }
  | { kind: 'checksum'; of: string }
  | { kind: 'address'; of: string }
  | { kind: 'field'; of: string }
  | { kind: 'unknown'; text: string };

const REFERENCE = /\$(?:checksum|address|field)\((?:[^()]|\([^()]*\))+\)|\$[\w.]*/g;

function parseReference(text: string): Reference {
  const [, kind, of] = /^\$(\w+)\((.+)\)$/.exec(text) ?? [];
  if (of) return { kind: kind as 'checksum' | 'address' | 'field', of: of.trim() };
  const [, name] = /^\$accounts\.(\w+)$/.exec(text) ?? [];
  if (name) return { kind: 'account', name };
  const [, id, index = '0'] = /^\$outputs\.(\w+)(?:\.(\d+))?$/.exec(text) ?? [];
  return id ? { kind: 'output', id, index: Number(index) } : { kind: 'unknown', text };
}

export function referencesIn(value: unknown): Reference[] {
  if (typeof value === 'string') return (value.match(REFERENCE) ?? []).map(parseReference);
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(referencesIn) : [];
}

/** A signer needs its key, and the address of an account from the environment would not lead back to that. */
function withSignerNamed([key, value]: [string, unknown]): [string, unknown] {
  return [key, key === 'as' && typeof value === 'string' ? value.replace(/^\$accounts\./, '') : value];
}

export async function fillIn<Value>(value: Value, lookUp: (reference: Reference) => Promise<string>): Promise<Value> {
  if (Array.isArray(value)) return (await Promise.all(value.map((each) => fillIn(each, lookUp)))) as Value;
  if (typeof value === 'object' && value !== null)
    return Object.fromEntries(await fillIn(Object.entries(value).map(withSignerNamed), lookUp)) as Value;
  if (typeof value !== 'string') return value;
  const values = await Promise.all(referencesIn(value).map(lookUp));
  return value.replace(REFERENCE, () => values.shift() ?? '') as Value;
}
