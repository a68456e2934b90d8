import { DevnetError } from '../errors.js';
import { toProgramId } from '../aleo/bytecode/program.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import type { Session } from '../transactions/chain.js';
import { fitInputs, signatureOn } from './signatures.js';

export interface MappingEntry<Value = string> {
  key: Value;
  value: Value;
}

type Reader = Pick<Session, 'client' | 'knownPrograms'>;

export async function view(
  { client, knownPrograms }: Reader,
  program: string,
  name: string,
  inputs: unknown,
): Promise<string[]> {
  const signature = await signatureOn(new ChainPrograms(client, knownPrograms), program, 'view', name);
  return client.view(signature.programId, name, fitInputs(signature, inputs));
}

export async function mapping(
  { client, knownPrograms }: Reader,
  program: string,
  name: string,
  key: unknown,
): Promise<string | null> {
  const signature = await signatureOn(new ChainPrograms(client, knownPrograms), program, 'mapping', name);
  return client.mapping(signature.programId, name, fitInputs(signature, [key]).join());
}

export async function mappingEntries(
  { client, knownPrograms }: Reader,
  program: string,
  name: string,
): Promise<MappingEntry[]> {
  const { programId, subject } = await signatureOn(new ChainPrograms(client, knownPrograms), program, 'mapping', name);
  const entries = await client.mappingEntries(programId, name);
  if (entries) return entries.map(([key, value]) => ({ key, value }));
  throw new DevnetError('UNSUPPORTED', `This node does not list ${subject}`, [
    'give a key; the nodes that aleo-devnet starts list every mapping',
  ]);
}

export async function edition({ client, knownPrograms }: Reader, program: string): Promise<number | null> {
  return (await new ChainPrograms(client, knownPrograms).find(toProgramId(program)))?.edition ?? null;
}
