import { limitAt, limitOf } from '../../config/versions.js';
import { findComponent, isDeclaration, labelOf, type Program } from '../bytecode/program.js';
import { isPort, locatorOf, parseType, typesIn, withoutVisibility } from '../bytecode/syntax.js';
import { LITERAL_BITS } from '../values/types.js';
import { statementsOf, type Fault, type Lookup } from './fault.js';

const TYPE_BITS = limitOf('typeBits');

/** Counts the bits of a type's literals, without the tags and names that a value has around them. */
function bitCounter(lookUp: Lookup): (type: string, home: Program) => number {
  const structs = new Map<string, number>();
  const structBits = (type: string, around: Program): number => {
    const { program: id = around.id, name } = locatorOf(type);
    const home = id === around.id ? around : lookUp(id);
    const key = `${id}/${name}`;
    if (!home || structs.has(key)) return structs.get(key) ?? 0;
    // A struct that holds itself is for the type checker to refuse.
    structs.set(key, 0);
    const members = findComponent(home, 'struct', name)?.statements.flatMap(typesIn) ?? [];
    const bits = members.reduce((sum, member) => sum + bitsOf(member, home), 0);
    structs.set(key, bits);
    return bits;
  };
  const bitsOf = (type: string, home: Program): number => {
    const { element, lengths } = parseType(type);
    if (/\.(record|future)$/.test(element)) return 0;
    return lengths.reduce((bits, length) => bits * length, LITERAL_BITS.get(element) ?? structBits(element, home));
  };
  return bitsOf;
}

/** Finds the inputs, outputs, members, keys and values whose type is too large. That of a `cast` is not measured. */
export function oversizedTypes(program: Program, version: number, lookUp: Lookup): Fault[] {
  const allowed = limitAt(TYPE_BITS, version);
  if (allowed === Infinity) return [];
  const bitsOf = bitCounter(lookUp);
  const faults = new Map<string, Fault>();
  for (const statement of statementsOf(program).filter((each) => isPort(each) || isDeclaration(each.component))) {
    const type = withoutVisibility(typesIn(statement)[0] ?? '');
    const bits = bitsOf(type, program);
    if (bits <= allowed || faults.has(type)) continue;
    const allowedUntil = (TYPE_BITS.find(([, limit]) => limit < bits)?.[0] ?? version) - 1;
    const problem = `${labelOf(statement.component)} has the type ${type}, of ${bits} bits, and from V${allowedUntil + 1} on ${allowed} are allowed`;
    faults.set(type, { line: statement.line, problem, fix: 'split the value into smaller ones', allowedUntil });
  }
  return [...faults.values()];
}
