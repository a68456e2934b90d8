import { componentsOf, findComponent, nameOf, type Component, type Program } from '../aleo/bytecode/program.js';
import { LENGTH_KEY, storagesOf } from '../aleo/storage-variables.js';
import { DeclaredTypes } from '../aleo/values/declared-types.js';
import type { Member, ValueType } from '../aleo/values/types.js';

type Direction = 'Input' | 'Output';

export const DECLARATIONS_FILE = 'aleo-programs.d.ts';
export const HEADER = '// Written by `aleo-devnet types`. Run that again when a program changes.';

const CALLABLE = ['function', 'view', 'mapping'] as const;
/** An editor shows a tuple element by element, so longer arrays are plain ones. */
const LONGEST_TUPLE = 8;
/** An array whose length the compiler does not know, such as `[...outputs, to]`, has no property `0`. */
const UNCOUNTED_INPUTS = '(readonly ValueInput[] & { 0?: never })';

const INDEX = 'number | bigint | `${number}u32`';

function literalType(name: string, direction: Direction): string {
  const isNumber = /^([iu]\d+|field|group|scalar)$/.test(name);
  if (direction === 'Output')
    return isNumber ? (/^[iu](8|16|32)$/.test(name) ? 'number' : 'bigint') : name === 'boolean' ? name : 'string';
  if (isNumber) return 'number | bigint | string';
  return { boolean: 'boolean | string', address: 'string | { readonly address: string }' }[name] ?? 'string';
}

/** Gives each struct and record one name for what calls take, and one for what they give. */
class TypeAliases {
  readonly lines: string[] = [];
  private readonly names = new Map<Member[], string>();
  private readonly declared = new Set<string>();

  of(type: ValueType, direction: Direction): string {
    const takes = direction === 'Input';
    if (type.kind === 'literal') return literalType(type.name, direction);
    if (type.kind === 'array') {
      const element = this.of(type.element, direction);
      const list = type.length > LONGEST_TUPLE ? `(${element})[]` : `[${Array(type.length).fill(element).join(', ')}]`;
      const bytes = type.element.kind === 'literal' && type.element.name === 'u8' ? ' | Uint8Array' : '';
      return takes ? `readonly ${list}${bytes} | string` : list;
    }
    if (type.kind !== 'struct' && type.kind !== 'record') return takes ? 'ValueInput' : 'DecodedValue';
    // Which record an item of `records()` holds shows only when the call runs.
    const listed = type.kind === 'record' ? " | RecordInfo | RecordInfo['decoded']" : '';
    return `${this.declare(type, direction)}${takes ? `${listed} | string` : ''}`;
  }

  private declare(type: Extract<ValueType, { members: unknown }>, direction: Direction): string {
    const taken = [...this.names.values()];
    let base = this.names.get(type.members) ?? type.name;
    for (let number = 2; !this.names.has(type.members) && taken.includes(base); number++)
      base = `${type.name}_${number}`;
    this.names.set(type.members, base);
    const name = `${base}_${direction}`;
    if (this.declared.has(name)) return name;
    this.declared.add(name);
    const members = type.members.map((member) => `${member.name}: ${this.of(member.type, direction)}`);
    if (type.kind === 'record')
      members.push(`_nonce: ${literalType('group', direction)}`, `_version?: ${literalType('u8', direction)}`);
    this.lines.push(`export type ${name} = {`, ...members.map((member) => `  ${member};`), '};', '');
    return name;
  }
}

function block(head: string, lines: string[], end = '};'): string[] {
  return [`${head} {`, ...lines.map((line) => `  ${line}`), end];
}

/** Writes the `.d.ts` file that types calls. A call to a dependency may also give an array of unknown length. */
export function declarationsOf(own: Program[], dependencies: Program[] = []): string {
  const programs = [...own, ...dependencies];
  const types = new DeclaredTypes(new Map(programs.map((program) => [program.id, program])));
  const aliases = new TypeAliases();
  const tuple = (all: ValueType[], direction: Direction): string =>
    `[${all.flatMap((type) => (type.kind === 'future' ? [] : aliases.of(type, direction))).join(', ')}]`;
  const entry = (program: Program, component: Component): string[] => {
    const { inputs, outputs } = types.signature(program, component);
    const uncounted = component.kind !== 'mapping' && dependencies.includes(program) ? ` | ${UNCOUNTED_INPUTS}` : '';
    const lines = [`inputs: readonly ${tuple(inputs, 'Input')}${uncounted};`, `outputs: ${tuple(outputs, 'Output')};`];
    return block(`${component.name}:`, lines);
  };
  const storageEntries = (program: Program): string[] =>
    storagesOf(program).flatMap(({ name, values, lengths }) => {
      const component = findComponent(program, 'mapping', values);
      const outputs = tuple(component ? types.signature(program, component).outputs : [], 'Output');
      const declare = (head: string, key: string, value: string): string[] =>
        block(`${head}:`, [`inputs: readonly [${key}];`, `outputs: ${value};`]);
      if (!lengths) return declare(name, 'null', outputs);
      return [...declare(name, INDEX, outputs), ...declare(`'${name}.${LENGTH_KEY}'`, 'null', '[number]')];
    });
  const sectionsOf = (program: Program): string[] =>
    CALLABLE.flatMap((kind) => {
      const entries = componentsOf(program, kind).flatMap((component) => entry(program, component));
      return block(`${kind}s:`, [...entries, ...(kind === 'mapping' ? storageEntries(program) : [])]);
    });
  const body = programs.flatMap((program) => block(`${nameOf(program.id)}:`, sectionsOf(program)));
  return [
    HEADER,
    "import type { DecodedValue, RecordInfo, ValueInput } from 'aleo-devnet';",
    '',
    ...aliases.lines,
    ...block('declare global', block('interface AleoPrograms', body, '}'), '}'),
    '',
  ].join('\n');
}
