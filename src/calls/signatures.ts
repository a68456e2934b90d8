import { findComponent, namesOfKind, toProgramId, type Program } from '../aleo/bytecode/program.js';
import { LENGTH_KEY, storageIn, storageNamed, storagesOf } from '../aleo/storage-variables.js';
import { DeclaredTypes } from '../aleo/values/declared-types.js';
import { fitValue } from '../aleo/values/fit.js';
import { shown } from '../aleo/values/literals.js';
import { typeName, type ValueType } from '../aleo/values/types.js';
import { DevnetError } from '../errors.js';
import { chooseFrom, count } from '../support/words.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';

export type Callable = 'function' | 'view' | 'mapping';

/** A mapping's input is its key, and its output its value. */
export interface Signature {
  programId: string;
  subject: string;
  kind: Callable;
  inputs: ValueType[];
  outputs: ValueType[];
}

const COMMANDS = { function: 'execute', view: 'view', mapping: 'mapping' } as const;

/** Changes show an entry as `name[key]`, while a read takes the two apart. */
function entrySpelling(program: Program, entry: string): string | undefined {
  const [, name = '', key = ''] = /^(\w+)\[(.+)\]$/s.exec(entry) ?? [];
  const storage = storageNamed(program, name);
  if (!storage && !findComponent(program, 'mapping', name)) return undefined;
  const command = `aleo-devnet mapping ${program.id} ${name}`;
  if (storage && !storage.lengths) return `it takes no key: \`${command}\``;
  if (storage && key === LENGTH_KEY) return `write \`${command}.${LENGTH_KEY}\``;
  const typed = storage && /^\d+$/.test(key) ? `${key}u32` : shown(key);
  return `give the key apart: \`${command} ${/^[\w.]+$/.test(typed) ? typed : 'KEY'}\``;
}

export async function signatureOn(chain: ChainPrograms, id: string, kind: Callable, name: string): Promise<Signature> {
  const { program } = await chain.require(toProgramId(String(id)));
  const component = findComponent(program, kind, name);
  if (component) {
    const types = new DeclaredTypes(await chain.programsOf([program.id])).signature(program, component);
    return { programId: program.id, subject: `${program.id}/${name}`, kind, ...types };
  }
  const other = storageNamed(program, name)
    ? 'mapping'
    : (Object.keys(COMMANDS) as Callable[]).find((each) => findComponent(program, each, name));
  const names = [
    ...(kind === 'mapping' ? storagesOf(program) : []).map((each) => each.name),
    ...namesOfKind(program, kind).filter((each) => !storageIn(program, each)),
  ];
  const spelling = kind === 'mapping' ? entrySpelling(program, String(name)) : undefined;
  throw new DevnetError('INVALID_CALL', `${program.id} has no ${kind} "${shown(name)}"`, [
    other ? `it is a ${other}: use \`aleo-devnet ${COMMANDS[other]}\`` : (spelling ?? chooseFrom(String(name), names)),
  ]);
}

/** Names an argument as messages do. */
export function argumentName({ subject, kind }: Pick<Signature, 'subject' | 'kind'>, index: number): string {
  return kind === 'mapping' ? `The key of ${subject}` : `Input ${index + 1} of ${subject}`;
}

export function assertInputCount({ subject, inputs: types }: Signature, values: unknown): asserts values is unknown[] {
  if (Array.isArray(values) && values.length === types.length) return;
  const wanted = `${count(types.length, 'value')}${types.length > 0 ? ` (${types.map(typeName).join(', ')})` : ''}`;
  const given = Array.isArray(values) ? values.map(shown).join(' ') || 'none' : `${shown(values)}, which is no list`;
  throw new DevnetError('INVALID_CALL', `${subject} takes ${wanted}, and was given: ${given}`, [
    'give one value for each; in a shell, put quotes around a struct, an array or a record',
  ]);
}

export function fitInputs(signature: Signature, values: unknown): string[] {
  assertInputCount(signature, values);
  return signature.inputs.map((type, index) => fitValue(values[index], type, argumentName(signature, index)));
}
