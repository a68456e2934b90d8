import { nameOf, namesOfKind, type Program } from '../aleo/bytecode/program.js';
import type { Member, ValueType } from '../aleo/values/types.js';
import { DeclaredTypes, type Callable } from './signatures.js';

type Direction = 'Input' | 'Output';

export const DECLARATIONS_FILE = 'aleo-programs.d.ts';
export const HEADER = '// Written by `aleo-devnet types`. Run that again when a program changes.';

const SECTIONS = { functions: 'function', views: 'view', mappings: 'mapping' } as const;
/** An editor shows a tuple element by element, so longer arrays are plain ones. */
const LONGEST_TUPLE = 8;

function literalType(name: string, direction: Direction): string {
  const isNumber = /^([iu]\d+|field|group|scalar)$/.test(name);
  if (direction === 'Output')
    return isNumber ? (/^[iu](8|16|32)$/.test(name) ? 'number' : 'bigint') : name === 'boolean' ? name : 'string';
  if (isNumber) return 'number | bigint | string';
  return { boolean: 'boolean | string', address: 'string | { readonly address: string }' }[name] ?? 'string';
}

/** Gives each struct and record one name for what calls take, and one for what they give. */
class Shapes {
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
    const base =
      this.names.get(type.members) ?? (taken.includes(type.name) ? `${type.name}_${taken.length}` : type.name);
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

/** A `.d.ts` file that makes the library's calls to these programs typed. */
export function declarationsOf(programs: Program[]): string {
  const types = new DeclaredTypes(new Map(programs.map((program) => [program.id, program])));
  const shapes = new Shapes();
  const entry = (program: Program, kind: Callable, name: string): string[] => {
    const { inputs, outputs } = types.signature(program, kind, name);
    const list = (all: ValueType[], direction: Direction): string =>
      all.flatMap((type) => (type.kind === 'future' ? [] : shapes.of(type, direction))).join(', ');
    return [
      `${name}: {`,
      `  inputs: readonly [${list(inputs, 'Input')}];`,
      `  outputs: [${list(outputs, 'Output')}];`,
      '};',
    ];
  };
  const block = (head: string, lines: string[], end = '};'): string[] => [
    `${head} {`,
    ...lines.map((line) => `  ${line}`),
    end,
  ];
  const body = programs.flatMap((program) =>
    block(
      `${nameOf(program.id)}:`,
      Object.entries(SECTIONS).flatMap(([section, kind]) =>
        block(
          `${section}:`,
          namesOfKind(program, kind).flatMap((name) => entry(program, kind, name)),
        ),
      ),
    ),
  );
  return [
    HEADER,
    "import type { DecodedValue, RecordInfo, ValueInput } from 'aleo-devnet';",
    '',
    ...shapes.lines,
    ...block('declare global', block('interface AleoPrograms', body, '}'), '}'),
    '',
  ].join('\n');
}
