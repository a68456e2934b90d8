import { toProgramId } from '../aleo/bytecode/program.js';
import { LENGTH_KEY, ONLY_KEY, storageNamed } from '../aleo/storage-variables.js';
import { integerOf } from '../aleo/values/text.js';
import { typeName, type ValueType } from '../aleo/values/types.js';
import { DevnetError } from '../errors.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import type { Session } from '../transactions/chain.js';
import { fitInputs, signatureOn, type Callable, type Signature } from './signatures.js';

export interface MappingEntry<Value = string> {
  key: Value;
  value: Value;
}

export type Reader = Pick<Session, 'client' | 'known' | 'tip'>;

export function signatureOf(reader: Reader, program: string, kind: Callable, name: string): Promise<Signature> {
  return signatureOn(new ChainPrograms(reader.client, reader), program, kind, name);
}

export async function view(reader: Reader, program: string, name: string, inputs: unknown): Promise<string[]> {
  const signature = await signatureOf(reader, program, 'view', name);
  return reader.client.view(signature.programId, name, fitInputs(signature, inputs));
}

/** A mapping, a storage variable or a vector, with the mapping that holds its values. */
export interface Store {
  signature: Signature;
  values: string;
  isVariable: boolean;
  /** Only a vector has these two. */
  lengths?: string;
  length?(): Promise<string>;
  /** The name was that of a vector's length. */
  isLength: boolean;
}

export async function storeOf(reader: Reader, id: string, name: string, key?: unknown): Promise<Store> {
  const chain = new ChainPrograms(reader.client, reader);
  const { program } = await chain.require(toProgramId(String(id)));
  const vector = storageNamed(program, key === LENGTH_KEY ? name : (/^(.*)\.length$/.exec(name)?.[1] ?? ''));
  const storage = vector?.lengths ? vector : storageNamed(program, name);
  const { values = name, lengths } = storage ?? {};
  const isLength = vector?.lengths !== undefined;
  const signature = await signatureOn(chain, program.id, 'mapping', (isLength && lengths) || values);
  // A vector that was never written is empty.
  const length = async (mapping: string): Promise<string> =>
    (await reader.client.mapping(program.id, mapping, ONLY_KEY)) ?? '0u32';
  return {
    signature: { ...signature, subject: `${program.id}/${name}` },
    ...{ values, lengths, isLength, isVariable: storage !== undefined && (isLength || !lengths) },
    length: lengths === undefined ? undefined : () => length(lengths),
  };
}

export const indexOf = (value: string): number => Number(integerOf(value)?.amount);

/** Gives the type of what `mapping` reads. */
export async function valueTypeOf(reader: Reader, program: string, name: string, key: unknown): Promise<ValueType[]> {
  return (await storeOf(reader, program, name, key)).signature.outputs;
}

/** Checks a key against a store, and gives it as the store's mapping has it. */
export function keyIn({ signature, isVariable, isLength, lengths }: Store, key: unknown): string {
  const { subject } = signature;
  const hasKey = key !== undefined && key !== null;
  if (isVariable && hasKey && !(isLength && key === LENGTH_KEY))
    throw new DevnetError('INVALID_CALL', `${subject} is a storage variable, and takes no key`, [
      'leave the key out; in the library, give null before any options',
    ]);
  if (isVariable) return ONLY_KEY;
  if (hasKey) return fitInputs(signature, [key]).join();
  const wanted = lengths ? 'an index, or `length`' : `a key (${signature.inputs.map(typeName).join()})`;
  throw new DevnetError('INVALID_CALL', `${subject} takes ${wanted}`, ['give one, or list it with `entries`'], {
    needsKey: true,
  });
}

export async function mapping(reader: Reader, program: string, name: string, key: unknown): Promise<string | null> {
  const store = await storeOf(reader, program, name, key);
  const { signature, values, isLength, length } = store;
  const fitted = keyIn(store, key);
  if (isLength && length) return length();
  // A vector that shrinks leaves its old elements in their mapping.
  if (length && indexOf(fitted) >= indexOf(await length())) return null;
  return reader.client.mapping(signature.programId, values, fitted);
}

export async function mappingEntries(reader: Reader, program: string, name: string): Promise<MappingEntry[]> {
  const { signature, values, isVariable, length } = await storeOf(reader, program, name);
  const { programId, subject } = signature;
  if (isVariable)
    throw new DevnetError('INVALID_CALL', `${subject} is a storage variable, and has no entries`, [
      'read it with `mapping`',
    ]);
  const entries = (await reader.client.mappingEntries(programId, values))?.map(([key, value]) => ({ key, value }));
  if (!entries)
    throw new DevnetError('UNSUPPORTED', `This node does not list ${subject}`, [
      'give a key; the nodes that aleo-devnet starts list every mapping',
    ]);
  if (!length) return entries;
  const size = indexOf(await length());
  return entries.filter(({ key }) => indexOf(key) < size).sort((a, b) => indexOf(a.key) - indexOf(b.key));
}

export async function edition(reader: Reader, program: string): Promise<number | null> {
  return (await new ChainPrograms(reader.client, reader).find(toProgramId(program)))?.edition ?? null;
}
