import { splitStatements, syntaxError, type Statement } from './statements.js';

export const CREDITS = 'credits.aleo';

const KINDS = ['mapping', 'struct', 'record', 'closure', 'function', 'finalize', 'view', 'constructor'] as const;
export type ComponentKind = (typeof KINDS)[number];

export interface Component {
  kind: ComponentKind;
  /** Empty for the constructor. */
  name: string;
  statements: Statement[];
}

/** A program's structure. Whether its instructions are well typed is for the engine to say. */
export interface Program {
  id: string;
  imports: string[];
  /** By `kind name`, in the program's order. */
  components: Map<string, Component>;
  text: string;
}

/** An input or an output. */
export interface Port {
  operand: string;
  type: string;
}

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

export function isProgramId(id: string): boolean {
  return /^[A-Za-z]\w*\.aleo$/.test(id);
}

function idIn(statement: Statement, origin: string): string {
  const [, id = '', ...rest] = statement.words;
  if (rest[0] === '{') throw syntaxError(origin, statement.line, 'this is Leo source, not compiled bytecode');
  if (rest.length > 0 || !isProgramId(id))
    throw syntaxError(origin, statement.line, `"${statement.text}" names no program id`);
  return id;
}

function openComponent(statement: Statement, origin: string): Component {
  const [word, name = '', ...rest] = statement.words;
  const kind = KINDS.find((each) => each === word);
  if (!kind || rest.length > 0 || (kind === 'constructor') !== (name === '')) {
    throw syntaxError(origin, statement.line, `"${statement.text}:" opens no known kind of component`);
  }
  return { kind, name, statements: [] };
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
    if (statement.opens) {
      current = openComponent(statement, origin);
      if (components.has(labelOf(current)))
        throw syntaxError(origin, statement.line, `${labelOf(current)} is declared twice`);
      components.set(labelOf(current), current);
    } else if (current) {
      current.statements.push(statement);
    } else {
      throw syntaxError(origin, statement.line, `"${statement.text}" stands outside any component`);
    }
  }
  return { id, imports, components, text };
}

export function findComponent(program: Program, kind: ComponentKind, name = ''): Component | undefined {
  return program.components.get(labelOf({ kind, name }));
}

export function namesOfKind(program: Program, kind: ComponentKind): string[] {
  return [...program.components.values()].filter((each) => each.kind === kind).map((each) => each.name);
}

export function hasConstructor(program: Program): boolean {
  return findComponent(program, 'constructor') !== undefined;
}

export function portsOf(component: Component, direction: 'input' | 'output'): Port[] {
  return component.statements
    .filter(({ words }) => words[0] === direction && words[2] === 'as')
    .map(({ words }) => ({ operand: words[1] ?? '', type: words.slice(3).join(' ') }));
}

export function linesOf(component: Component): string[] {
  return component.statements.map((statement) => statement.text);
}

/** The program as the chain lays it out: without comments, and so of the size that the chain counts. */
export function printProgram(program: Program): string {
  const head = [...program.imports.map((id) => `import ${id};\n`), `program ${program.id};\n`].join('');
  const components = [...program.components.values()].map(
    (component) =>
      `\n${labelOf(component)}:\n${linesOf(component)
        .map((line) => `    ${line};\n`)
        .join('')}`,
  );
  return head + components.join('');
}

export function isSameProgram(one: Program, other: Program): boolean {
  const print = (program: Program): string => printProgram({ ...program, imports: program.imports.toSorted() });
  return print(one) === print(other);
}
