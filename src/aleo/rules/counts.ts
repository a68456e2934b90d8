import { limitAt, limitOf, type VersionedLimit } from '../../config/versions.js';
import { componentsOf, firstLineOf, labelOf, printProgram, type Component, type Program } from '../bytecode/program.js';
import type { Statement } from '../bytecode/statements.js';
import { isPort, opcodeOf, parseType, typesIn } from '../bytecode/syntax.js';
import { quoted, statementsOf, type Fault } from './fault.js';

const always = (limit: number): VersionedLimit => [[1, limit]];

const [PROGRAM_BYTES, ARRAY_LENGTH, WRITES] = [limitOf('programBytes'), limitOf('arrayLength'), limitOf('writes')];
const IMPORTS = 64;
const COMPONENTS = [['function', 31], ['closure', 62], ['view', 62], ['struct', 310], ['record', 310]] as const; // prettier-ignore
const PORTS = 16;
const MEMBERS = 32;
const STATEMENTS = 65_535;
const LABELS = 255;
const VIEW_CALLS = 32;
const ARRAY_DEPTH = 32;

interface Count {
  owner: string;
  amount: number;
  unit: string;
  limit: VersionedLimit;
  fix: string;
  /** Gives the line of the item with this index, so that a fault can point at the first one too many. */
  lineOf(index: number): number | undefined;
}

function counted(owner: string, items: { line: number }[], unit: string, limit: VersionedLimit, fix: string): Count {
  return { owner, amount: items.length, unit, limit, fix, lineOf: (index) => items[index]?.line };
}

function componentCounts(component: Component): Count[] {
  const { kind, statements } = component;
  const of = (keep: (statement: Statement) => boolean, unit: string, limit: VersionedLimit, fix: string): Count =>
    counted(labelOf(component), statements.filter(keep), unit, limit, fix);
  const has = (opcode: RegExp) => (statement: Statement) => opcode.test(opcodeOf(statement));
  const [nest, split] = ['gather some of them in a struct', 'split the work over several functions'];

  if (kind === 'mapping') return [];
  if (kind === 'struct') return [of(() => true, 'members', always(MEMBERS), nest)];
  if (kind === 'record')
    return [of((each) => each !== statements[0], 'members beside its owner', always(MEMBERS), nest)];
  return [
    of(has(/^input$/), 'inputs', always(PORTS), nest),
    of(has(/^output$/), 'outputs', always(PORTS), nest),
    of((each) => !isPort(each), 'instructions', always(STATEMENTS), split),
    of(has(/^(set|remove)$/), '`set` and `remove` commands', WRITES, split),
    of(has(/^position$/), 'labels', always(LABELS), split),
    ...(kind === 'finalize' ? [of(has(/^call$/), 'calls', always(VIEW_CALLS), split)] : []),
  ];
}

function statementCounts(statement: Statement): Count[] {
  const lineOf = (): number => statement.line;
  const arrays = typesIn(statement)
    .map((type) => parseType(type).lengths)
    .filter((lengths) => lengths.length > 0);
  const counts = arrays.flatMap((lengths): Count[] => {
    const common = { owner: `an array in ${quoted(statement)}`, lineOf };
    return [
      { ...common, amount: Math.max(...lengths), unit: 'elements', limit: ARRAY_LENGTH, fix: 'use shorter arrays' },
      { ...common, amount: lengths.length, unit: 'dimensions', limit: always(ARRAY_DEPTH), fix: 'nest fewer arrays' },
    ];
  });
  if (!['call', 'async'].includes(opcodeOf(statement))) return counts;
  const into = statement.words.indexOf('into');
  const operands = statement.words.slice(2, into < 0 ? undefined : into).map(() => statement);
  return [
    ...counts,
    counted(quoted(statement), operands, 'operands', always(PORTS), 'gather some of them in a struct'),
  ];
}

function countsOf(program: Program): Count[] {
  const split = 'split the program in two';
  const bytes = Buffer.byteLength(printProgram(program));
  return [
    { owner: 'it', amount: bytes, unit: 'bytes', limit: PROGRAM_BYTES, fix: split, lineOf: () => undefined },
    counted('it', program.head.slice(0, -1), 'imports', always(IMPORTS), 'import fewer programs'),
    counted('it', componentsOf(program, 'mapping'), 'mappings', limitOf('mappings'), split),
    ...COMPONENTS.map(([kind, limit]) => counted('it', componentsOf(program, kind), `${kind}s`, always(limit), split)),
    ...componentsOf(program).flatMap(componentCounts),
    ...statementsOf(program).flatMap(statementCounts),
  ];
}

/** Finds whatever a program has too much of. */
export function excesses(program: Program, version: number): Fault[] {
  return countsOf(program).flatMap(({ owner, amount, unit, limit, fix, lineOf }): Fault[] => {
    const allowed = limitAt(limit, version);
    if (amount <= allowed) return [];
    const allowedFrom = limit.find(([, higher]) => higher >= amount)?.[0];
    const allowance = allowedFrom ? `V${version} allows ${allowed}` : `${allowed} are allowed`;
    const problem = `${owner} has ${amount} ${unit}, and ${allowance}`;
    return [{ line: lineOf(allowed) ?? firstLineOf(program), problem, fix, allowedFrom }];
  });
}
