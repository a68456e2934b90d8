import { LITERAL_BITS } from '../values/types.js';
import { splitStatements, syntaxError, type Statement } from './statements.js';

export const CREDITS = 'credits.aleo';

const KINDS = ['mapping', 'struct', 'record', 'closure', 'function', 'finalize', 'view', 'constructor'] as const;
export type ComponentKind = (typeof KINDS)[number];

export interface Component {
  kind: ComponentKind;
  /** The constructor's name is empty. */
  name: string;
  line: number;
  statements: Statement[];
}

/** A program's structure. Whether its instructions are well typed is for the engine to say. */
export interface Program {
  id: string;
  imports: string[];
  /** The keys are `kind name`, in the program's order. */
  components: Map<string, Component>;
  text: string;
  /** The file or URL that the line numbers refer to. */
  origin: string;
  /** The `import` statements, and last the `program` statement. */
  head: Statement[];
}

/** A port is an input or an output. */
type Port = { operand: string; type: string };

export type ProgramsById = ReadonlyMap<string, Program>;

export function labelOf({ kind, name }: Pick<Component, 'kind' | 'name'>): string {
  return name ? `${kind} ${name}` : kind;
}

/** Lets people leave out `.aleo`. */
export function toProgramId(name: string): string {
  return name.endsWith('.aleo') ? name : `${name}.aleo`;
}

export function nameOf(id: string): string {
  return id.replace(/\.aleo$/, '');
}

/** Whether a node would understand a question about this id. */
export function isProgramId(id: string): boolean {
  return /^[a-z][a-z\d_]{0,30}\.aleo$/.test(id) && !LITERAL_BITS.has(nameOf(id));
}

function idIn(statement: Statement, origin: string): string {
  const [, id = '', ...rest] = statement.words;
  if (rest[0] === '{') throw syntaxError(origin, statement.line, 'this is Leo source, not compiled bytecode');
  if (rest.length > 0 || !/^\S+\.aleo$/.test(id))
    throw syntaxError(origin, statement.line, `"${statement.text}" names no program id`);
  return id;
}

function beginComponent(statement: Statement, origin: string): Component {
  const [word, name = '', ...rest] = statement.words;
  const kind = KINDS.find((each) => each === word);
  if (!kind || rest.length > 0 || (kind === 'constructor') !== (name === '')) {
    const fix = `a component is one of ${KINDS.join(', ')}; if this is a statement, end it with ";"`;
    throw syntaxError(origin, statement.line, `"${statement.text}:" opens no known kind of component`, fix);
  }
  return { kind, name, line: statement.line, statements: [] };
}

export function parseProgram(text: string, origin: string): Program {
  const statements = splitStatements(text, origin);
  const start = statements.findIndex((statement) => statement.words[0] !== 'import');
  const declaration = statements[start];
  if (declaration?.words[0] !== 'program')
    throw syntaxError(origin, declaration?.line ?? 1, 'expected "program NAME.aleo;"');
  const id = idIn(declaration, origin);
  const imports = statements.slice(0, start).map((statement) => idIn(statement, origin));

  const components = new Map<string, Component>();
  let current: Component | undefined;
  for (const statement of statements.slice(start + 1)) {
    if (statement.isHeader) {
      current = beginComponent(statement, origin);
      if (components.has(labelOf(current)))
        throw syntaxError(origin, statement.line, `${labelOf(current)} is declared twice`, 'rename or remove one');
      components.set(labelOf(current), current);
    } else if (current) {
      current.statements.push(statement);
    } else {
      throw syntaxError(origin, statement.line, `"${statement.text}" stands outside any component`);
    }
  }
  // The SDK crashes on a comment that the end of the text cuts off.
  const ended = text.endsWith('\n') ? text : `${text}\n`;
  return { id, imports, components, text: ended, origin, head: statements.slice(0, start + 1) };
}

/** Parses another spelling of `source`. Its origin and line numbers stay, so messages point into the user's file. */
export function respell(source: Program, text: string): Program {
  const program = parseProgram(text, source.origin);
  for (const [label, component] of program.components) {
    const written = source.components.get(label);
    component.line = written?.line ?? component.line;
    for (const [index, statement] of component.statements.entries())
      statement.line = written?.statements[index]?.line ?? component.line;
  }
  return { ...program, head: source.head };
}

/** The line of `program NAME.aleo;`. */
export function firstLineOf(program: Program): number {
  return program.head.at(-1)?.line ?? 1;
}

export function findComponent(program: Program | undefined, kind: ComponentKind, name = ''): Component | undefined {
  return program?.components.get(labelOf({ kind, name }));
}

export function componentsOf(program: Program, ...kinds: ComponentKind[]): Component[] {
  return [...program.components.values()].filter((each) => kinds.length === 0 || kinds.includes(each.kind));
}

export function namesOfKind(program: Program, kind: ComponentKind): string[] {
  return componentsOf(program, kind).map((each) => each.name);
}

/** A declaration has members, where every other component has instructions. */
export function isDeclaration({ kind }: Component): boolean {
  return kind === 'mapping' || kind === 'struct' || kind === 'record';
}

export function hasConstructor(program: Program): boolean {
  return findComponent(program, 'constructor') !== undefined;
}

export function portsOf(component: Component | undefined, direction: 'input' | 'output'): Port[] {
  return (component?.statements ?? [])
    .filter(({ words }) => words[0] === direction && words[2] === 'as')
    .map(({ words }) => ({ operand: words[1] ?? '', type: words.slice(3).join(' ') }));
}

export function linesOf(component: Component): string[] {
  return component.statements.map((statement) => statement.text);
}

/** snarkVM prints two spaces here, and they count for sizes and checksums. */
const AFTER_SERIALIZED_OPERAND = /^(de)?serialize\.\S+ \S+/;

export function printComponent(component: Component): string {
  const lines = linesOf(component).map((line) => `\n    ${line.replace(AFTER_SERIALIZED_OPERAND, '$& ')};`);
  return `${labelOf(component)}:${lines.join('')}`;
}

/** Prints a program as the chain lays it out, without comments, so that it has the size that the chain counts. */
export function printProgram(program: Program): string {
  const imports = program.imports.map((id) => `import ${id};\n`).join('');
  const head = `${imports}${imports && '\n'}program ${program.id};\n`;
  return `${head}${componentsOf(program)
    .map((each) => `\n${printComponent(each)}\n`)
    .join('')}`;
}

export function isSameProgram(one: Program, other: Program): boolean {
  const print = (program: Program): string => printProgram({ ...program, imports: program.imports.toSorted() });
  return print(one) === print(other);
}

/** In an importer's build, Leo may put a dependency's functions in another order than in its own. */
export function isSameInAnyOrder(one: Program, other: Program): boolean {
  return isSameProgram(inLabelOrder(one), inLabelOrder(other));
}

function inLabelOrder(program: Program): Program {
  return { ...program, components: new Map([...program.components].sort(([one], [other]) => (one < other ? -1 : 1))) };
}
