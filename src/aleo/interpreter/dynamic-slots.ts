import { findComponent, isProgramId, type Program } from '../bytecode/program.js';
import { DeclaredTypes } from '../values/declared-types.js';
import { fitValue } from '../values/fit.js';
import { parseNumber } from '../values/parse.js';
import type { ValueType } from '../values/types.js';
import { Failure, type Environment, type Slot } from './environment.js';
import type { Value } from './instructions.js';

/** Splits `r2[r3]`, where either operand may have brackets of its own. */
export function splitDynamicPlace(place: string): [mapping: string, key: string] {
  let depth = 0;
  const start = [...place].findLastIndex((each) => (depth += Number(each === ']') - Number(each === '[')) === 0);
  return [place.slice(0, start), place.slice(start + 1, -1)];
}

/** A name is given as an identifier, or as the field that its bytes make. */
function nameIn(value: string): string {
  const hex = parseNumber(value)?.amount.toString(16);
  const bytes = hex && Buffer.from(hex.padStart(hex.length + (hex.length % 2), '0'), 'hex');
  const name = bytes ? bytes.reverse().toString('latin1') : value.slice(1, -1);
  if (/^[a-zA-Z]\w{0,30}$/.test(name)) return name;
  throw new Failure(`${value} stands for no name`);
}

function withImports(program: Program, environment: Environment): Map<string, Program> {
  const programs = new Map([[program.id, program]]);
  for (const { imports } of programs.values())
    for (const id of imports) {
      const imported = environment.deployment(id)?.program;
      if (imported) programs.set(id, imported);
    }
  return programs;
}

function hasType(value: string, type: ValueType): boolean {
  try {
    return fitValue(value, type, 'The key') === value;
  } catch {
    return false;
  }
}

/**
 * Finds the entry that a dynamic read names by its program, network, mapping and key, and makes the checks that a
 * deployment makes for any other read. It gives undefined if the entry is not known.
 */
export function dynamicSlot(
  operands: Value[],
  valueType: string | undefined,
  environment: Environment,
): Slot | undefined {
  const [name, network, mapping] = operands.slice(0, 3).map((value) => value && nameIn(value));
  const key = operands[3];
  if (!name || !network || !mapping) return undefined;
  const id = `${name}.${network}`;
  const deployment = isProgramId(id) ? environment.deployment(id) : null;
  if (deployment === null) throw new Failure(`${id} is not on the chain`);
  if (!deployment) return undefined;

  const { program } = deployment;
  const declared = findComponent(program, 'mapping', mapping);
  if (!declared) throw new Failure(`${id} has no mapping ${mapping}`);
  const [keys, values] = declared.statements.map(({ words }) => words[2]?.replace(/\.public$/, ''));
  if (valueType !== undefined && valueType !== values)
    throw new Failure(`${id}/${mapping} holds ${values}, and not ${valueType}`);
  if (key === undefined) return undefined;
  const [keyType] = new DeclaredTypes(withImports(program, environment)).signature(program, declared).inputs;
  if (keyType && !hasType(key, keyType))
    throw new Failure(`the keys of ${id}/${mapping} are ${keys}, and ${key} is none`);
  return { program: id, mapping, key };
}
