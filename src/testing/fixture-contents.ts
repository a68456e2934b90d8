import { EventEmitter } from 'node:events';
import { types } from 'node:util';

function membersOf(value: object): unknown[] {
  // A `net`, a server or a process changes as it runs, which is no test's doing.
  if (types.isProxy(value) || value instanceof EventEmitter) return [];
  if (types.isMap(value) || types.isSet(value)) return [...value.entries()].flat();
  if (types.isDate(value)) return [value.getTime()];
  if (ArrayBuffer.isView(value)) return [Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('hex')];
  return Object.entries(Object.getOwnPropertyDescriptors(value)).flatMap(([key, property]) => [key, property.value]);
}

function contentsOf(fixture: unknown): unknown[] {
  const contents = [fixture];
  const seen = new Set<object>();
  for (const value of contents) {
    if (typeof value !== 'object' || value === null || seen.has(value)) continue;
    seen.add(value);
    const members = membersOf(value);
    contents.push(members.length);
    for (const member of members) contents.push(member);
  }
  return contents;
}

/**
 * Gives a check of whether anything in the fixture differs from now. A copy for each test would not do: it would be
 * cut off from the set-up's closures, and lose private fields.
 */
export function watchForChange(fixture: unknown): () => boolean {
  const before = contentsOf(fixture);
  return () => {
    const now = contentsOf(fixture);
    return now.length !== before.length || now.some((value, index) => !Object.is(value, before[index]));
  };
}
