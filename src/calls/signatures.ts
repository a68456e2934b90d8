import {
  findComponent,
  namesOfKind,
  portsOf,
  toProgramId,
  type Component,
  type Program,
} from '../aleo/bytecode/program.js';
import { fitValue } from '../aleo/values/fit.js';
import { isLiteralType, shown } from '../aleo/values/literals.js';
import { splitVisibility } from '../aleo/values/parse.js';
import { literal, typeName, type Member, type ValueType, type Visibility } from '../aleo/values/types.js';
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

function requireComponent(program: Program, kind: Callable, name: string): Component {
  const component = findComponent(program, kind, name);
  if (component) return component;
  const other = (Object.keys(COMMANDS) as Callable[]).find((each) => findComponent(program, each, name));
  throw new DevnetError('INVALID_CALL', `${program.id} has no ${kind} "${shown(name)}"`, [
    other
      ? `it is a ${other}: use \`aleo-devnet ${COMMANDS[other]}\``
      : chooseFrom(String(name), namesOfKind(program, kind)),
  ]);
}

/** Resolves the types that a program declares, through its imports. */
export class DeclaredTypes {
  private readonly resolved = new Map<Component, Member[]>();

  constructor(private readonly programs: ReadonlyMap<string, Program>) {}

  signature(program: Program, kind: Callable, name: string): Signature {
    const component = requireComponent(program, kind, name);
    const subject = `${program.id}/${name}`;
    if (kind === 'mapping') {
      const types = this.membersOf(component, program).map((member) => member.type);
      return { programId: program.id, subject, kind, inputs: types.slice(0, 1), outputs: types.slice(1) };
    }
    const typesOf = (direction: 'input' | 'output'): ValueType[] =>
      portsOf(component, direction).map((port) => this.resolve(splitVisibility(port.type)[0], program));
    return { programId: program.id, subject, kind, inputs: typesOf('input'), outputs: typesOf('output') };
  }

  private resolve(declared: string, scope: Program): ValueType {
    const [, element, length] = /^\[(.*); ?(\d+)u32\]$/.exec(declared) ?? [];
    if (element) return { kind: 'array', element: this.resolve(element, scope), length: Number(length) };
    if (isLiteralType(declared)) return literal(declared);
    if (declared.endsWith('.future')) return { kind: 'future', name: declared };
    if (declared === 'dynamic.record') return { kind: 'dynamic-record', name: declared };

    const [, id = scope.id, name = '', isRecord] = /^(?:(.+)\/)?(\w+)(\.record)?$/.exec(declared) ?? [];
    const home = id === scope.id ? scope : this.programs.get(id);
    const component = home && findComponent(home, isRecord ? 'record' : 'struct', name);
    if (!home || !component) return { kind: 'opaque', name: declared };
    const members = this.membersOf(component, home);
    return isRecord ? { kind: 'record', name, program: id, members } : { kind: 'struct', name, members };
  }

  private membersOf(component: Component, scope: Program): Member[] {
    const known = this.resolved.get(component);
    if (known) return known;
    const members: Member[] = [];
    this.resolved.set(component, members);
    for (const { words } of component.statements) {
      const [declared, visibility] = splitVisibility(words.slice(2).join(' '));
      const type = this.resolve(declared, scope);
      members.push({ name: words[0] ?? '', type, visibility: visibility as Visibility | undefined });
    }
    return members;
  }
}

export async function signatureOn(
  chain: ChainPrograms,
  programName: string,
  kind: Callable,
  name: string,
): Promise<Signature> {
  const { program } = await chain.require(toProgramId(String(programName)));
  return new DeclaredTypes(await chain.programsOf([program.id])).signature(program, kind, name);
}

/** How messages name an argument. */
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
