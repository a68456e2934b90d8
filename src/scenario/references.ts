/** `$accounts.NAME`, `$outputs.ID.INDEX` or `$checksum(PATH)`, anywhere in a step's text. */
export type Reference =
  | { kind: 'account'; name: string }
  | { kind: 'output'; id: string; index: number }
  | { kind: 'checksum'; path: string }
  | { kind: 'unknown'; text: string };

const REFERENCE = /\$checksum\((?:[^()]|\([^()]*\))+\)|\$[\w.]*/g;

function parseReference(text: string): Reference {
  const [, path] = /^\$checksum\((.+)\)$/.exec(text) ?? [];
  if (path) return { kind: 'checksum', path: path.trim() };
  const [, name] = /^\$accounts\.(\w+)$/.exec(text) ?? [];
  if (name) return { kind: 'account', name };
  const [, id, index = '0'] = /^\$outputs\.(\w+)(?:\.(\d+))?$/.exec(text) ?? [];
  return id ? { kind: 'output', id, index: Number(index) } : { kind: 'unknown', text };
}

export function referencesIn(value: unknown): Reference[] {
  if (typeof value === 'string') return (value.match(REFERENCE) ?? []).map(parseReference);
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(referencesIn) : [];
}

export async function fillIn(
  value: string | boolean | number,
  lookUp: (reference: Reference) => Promise<string>,
): Promise<string> {
  const text = String(value);
  const values = await Promise.all(referencesIn(text).map(lookUp));
  return text.replace(REFERENCE, () => values.shift() ?? '');
}
