// Leo keeps a storage variable `x` in `x__[false]`, and a vector `v` in `v__[index]` with its length in `v__len__[false]`.
import { findComponent, namesOfKind, type Program } from './bytecode/program.js';

export const ONLY_KEY = 'false';
/** It stands for a vector's length wherever an index could. */
export const LENGTH_KEY = 'length';

/** A storage variable or vector, with the mappings that hold it. Only a vector has `lengths`. */
export interface Storage {
  name: string;
  values: string;
  lengths?: string;
}

/** An entry as the program's source names it. A storage variable has no key. */
export interface EntryName {
  mapping: string;
  key: string | null;
}

function keyTypeOf(program: Program | undefined, mapping: string): string | undefined {
  return findComponent(program, 'mapping', mapping)?.statements[0]?.words[2]?.replace(/\.public$/, '');
}

/** Finds a variable or a vector by its name in Leo. A mapping of that very name comes first. */
export function storageNamed(program: Program | undefined, name: string): Storage | undefined {
  if (findComponent(program, 'mapping', name) || String(name).includes('__')) return undefined;
  const [values, lengths] = [`${name}__`, `${name}__len__`];
  const keyType = keyTypeOf(program, values);
  if (keyType === 'boolean') return { name, values };
  return keyType === 'u32' && keyTypeOf(program, lengths) === 'boolean' ? { name, values, lengths } : undefined;
}

/** Finds the variable or the vector that a mapping holds a part of. */
export function storageIn(program: Program | undefined, mapping: string): Storage | undefined {
  const storage = storageNamed(program, mapping.replace(/__(len__)?$/, ''));
  return mapping === storage?.values || mapping === storage?.lengths ? storage : undefined;
}

export function storagesOf(program: Program): Storage[] {
  return namesOfKind(program, 'mapping').flatMap((mapping) => {
    const storage = storageIn(program, mapping);
    return storage?.values === mapping ? storage : [];
  });
}

export function entryName(program: Program | undefined, mapping: string, key: string): EntryName {
  const storage = storageIn(program, mapping);
  if (storage?.lengths && mapping === storage.values) return { mapping: storage.name, key };
  if (!storage || key !== ONLY_KEY) return { mapping, key };
  return { mapping: storage.name, key: storage.lengths ? LENGTH_KEY : null };
}

export function describeEntry({ mapping, key }: EntryName): string {
  if (key === null) return mapping;
  return key === LENGTH_KEY ? `${mapping}.${LENGTH_KEY}` : `${mapping}[${key}]`;
}

/** Gives `balances[aleo1…]`, `counter`, `queue[2u32]` or `queue.length`. */
export function describeSlot(program: Program | undefined, mapping: string, key: string): string {
  return describeEntry(entryName(program, mapping, key));
}
