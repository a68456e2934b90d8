import { toProgramId } from '../aleo/bytecode/program.js';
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

export async function mapping(reader: Reader, program: string, name: string, key: unknown): Promise<string | null> {
  const signature = await signatureOf(reader, program, 'mapping', name);
  return reader.client.mapping(signature.programId, name, fitInputs(signature, [key]).join());
}

export async function mappingEntries(reader: Reader, program: string, name: string): Promise<MappingEntry[]> {
  const { programId, subject } = await signatureOf(reader, program, 'mapping', name);
  const entries = await reader.client.mappingEntries(programId, name);
  if (entries) return entries.map(([key, value]) => ({ key, value }));
  throw new DevnetError('UNSUPPORTED', `This node does not list ${subject}`, [
    'give a key; the nodes that aleo-devnet starts list every mapping',
  ]);
}

export async function edition(reader: Reader, program: string): Promise<number | null> {
  return (await new ChainPrograms(reader.client, reader).find(toProgramId(program)))?.edition ?? null;
}
