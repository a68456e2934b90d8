import { versionOf } from '../../config/versions.js';
import { findComponent, labelOf, portsOf, type Program } from '../bytecode/program.js';
import { locatorOf, opcodeOf, parseType, typesIn } from '../bytecode/syntax.js';
import { MAX_DEPTH } from '../values/parse.js';
import { LITERAL_BITS } from '../values/types.js';
import { statementsOf, type Fault, type Lookup } from './fault.js';

/** Before this version snarkVM measures each input of a finalize block, and sees only what the program itself names. */
const UNMEASURED_VERSION = versionOf('unmeasured futures');
const MAX_BITS = 65_535;

const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);

/** Counts bits as snarkVM serializes values: each part has a tag and a length before it. */
class SizeCounter {
  /** Each reason why a size could not be counted, with its fix. */
  readonly problems = new Map<string, string>();
  private readonly known = new Map<string, number>();

  constructor(
    private readonly program: Program,
    private readonly lookUp: Lookup,
  ) {}

  bitsOf(type: string, depth = 0): number {
    const { element, lengths } = parseType(type);
    const key = `${depth + lengths.length} ${element}`;
    const elementBits = this.known.get(key) ?? this.elementBits(element, depth + lengths.length);
    this.known.set(key, elementBits);
    return lengths.reduce((bits, length) => 34 + length * (16 + bits), elementBits);
  }

  private elementBits(type: string, depth: number): number {
    if (depth > MAX_DEPTH) return this.stop(`is nested more than ${MAX_DEPTH} deep`, 'pass flatter values');
    const literal = LITERAL_BITS.get(type);
    if (literal !== undefined) return 26 + literal;

    const { program: id = this.program.id, name } = locatorOf(type);
    const isOwn = id === this.program.id;
    if (!isOwn && !this.program.imports.includes(id)) {
      const what = type.endsWith('.future') ? 'a future' : 'a struct';
      return this.stop(`carries ${what} of ${id}, which it does not import`, `add the line \`import ${id};\``);
    }
    const home = isOwn ? this.program : this.lookUp(id);
    if (!home || type === 'dynamic.future') return 0;
    return type.endsWith('.future') ? this.futureBits(home, name, depth) : this.structBits(home, name, depth);
  }

  private futureBits(home: Program, name: string, depth: number): number {
    const inputs = portsOf(findComponent(home, 'finalize', name), 'input');
    const names = home.id.length - '.'.length + name.length;
    return 40 + 8 * names + sum(inputs.map(({ type }) => 17 + this.bitsOf(type, depth + 1)));
  }

  private structBits(home: Program, name: string, depth: number): number {
    const members = findComponent(home, 'struct', name)?.statements;
    const fix = `copy \`struct ${name}\` into ${home.id}`;
    if (!members) return this.stop(`carries the struct ${name}, which it does not declare`, fix);
    const sizes = members.map(
      ({ words: [key = '', , type = ''] }) => 24 + 8 * key.length + this.bitsOf(type, depth + 1),
    );
    return 10 + sum(sizes);
  }

  private stop(problem: string, fix: string): number {
    this.problems.set(problem, fix);
    return 0;
  }
}

/** Finds the inputs of finalize blocks that an older consensus version cannot measure, or finds too large. */
export function unmeasurableFutures(program: Program, version: number, lookUp: Lookup): Fault[] {
  if (version >= UNMEASURED_VERSION) return [];
  const faults = new Map<string, Fault>();
  for (const input of statementsOf(program, 'finalize').filter((each) => opcodeOf(each) === 'input')) {
    const sizes = new SizeCounter(program, lookUp);
    const bits = sizes.bitsOf(typesIn(input)[0] ?? '');
    if (bits > MAX_BITS) sizes.problems.set(`takes an input of ${bits} bits, over ${MAX_BITS}`, 'pass smaller values');
    for (const [reason, fix] of sizes.problems) {
      const problem = `${labelOf(input.component)} ${reason}; that is refused before V${UNMEASURED_VERSION}`;
      if (!faults.has(reason)) faults.set(reason, { line: input.line, problem, fix, allowedFrom: UNMEASURED_VERSION });
    }
  }
  return [...faults.values()];
}
