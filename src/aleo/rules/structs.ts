import { versionOf } from '../../config/versions.js';
import { findComponent, labelOf, portsOf, type Program } from '../bytecode/program.js';
import { elementOf, locatorOf, opcodeOf, typesIn } from '../bytecode/syntax.js';
import { LITERAL_BITS } from '../values/types.js';
import { quoted, statementsOf, type Fault, type Lookup, type Placed } from './fault.js';

/** From this version a program can name another's struct, and a mapping's struct must exist. */
const EXTERNAL_STRUCTS_VERSION = versionOf('external structs');

function undefinedInMappings(program: Program, lookUp: Lookup): Fault[] {
  return statementsOf(program, 'mapping').flatMap((statement) => {
    const type = elementOf(typesIn(statement)[0] ?? '');
    const { program: id, name } = locatorOf(type);
    const home = id ? lookUp(id) : program;
    if (LITERAL_BITS.has(type) || findComponent(home, 'struct', name)) return [];
    const problem = `${labelOf(statement.component)} holds the struct ${type}, which is not defined`;
    return [{ line: statement.line, problem, fix: 'declare the struct, or correct its name' }];
  });
}

function typesInRecord(home: Program | undefined, name: string): string[] {
  return findComponent(home, 'record', name)?.statements.flatMap(typesIn) ?? [];
}

/** The types inside the records and futures that a function's statement gets from another program. */
function typesReceived(statement: Placed, lookUp: Lookup): string[] {
  const opcode = opcodeOf(statement);
  const source = (opcode === 'call' ? statement.words[1] : opcode === 'input' ? typesIn(statement)[0] : '') ?? '';
  const { program: id, name } = locatorOf(source);
  const home = id ? lookUp(id) : undefined;
  if (opcode === 'input') return typesInRecord(home, name);
  const outputs = portsOf(findComponent(home, 'function', name), 'output');
  return [
    ...outputs.flatMap(({ type }) => typesInRecord(home, /^(\w+)\.record$/.exec(type)?.[1] ?? '')),
    ...portsOf(findComponent(home, 'finalize', name), 'input').map(({ type }) => type),
  ];
}

function undeclaredCopies(program: Program, lookUp: Lookup): Fault[] {
  const faults = new Map<string, Fault>();
  for (const statement of statementsOf(program, 'function')) {
    for (const name of typesReceived(statement, lookUp).map(elementOf)) {
      const isStruct = /^\w+$/.test(name) && !LITERAL_BITS.has(name);
      if (!isStruct || faults.has(name) || findComponent(program, 'struct', name)) continue;
      faults.set(name, {
        line: statement.line,
        problem: `${quoted(statement)} brings in the struct ${name}, which before V${EXTERNAL_STRUCTS_VERSION} this program must declare too`,
        fix: `copy \`struct ${name}\` into ${program.id}`,
        allowedFrom: EXTERNAL_STRUCTS_VERSION,
      });
    }
  }
  return [...faults.values()];
}

/** Finds the structs that a program needs, and that the type checker does not ask for. */
export function missingStructs(program: Program, version: number, lookUp: Lookup): Fault[] {
  return (version < EXTERNAL_STRUCTS_VERSION ? undeclaredCopies : undefinedInMappings)(program, lookUp);
}
