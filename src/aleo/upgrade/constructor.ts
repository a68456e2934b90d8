import { findComponent, type Program } from '../bytecode/program.js';
import type { Statement } from '../bytecode/statements.js';
import { isLiteralType } from '../values/literals.js';
import { accessValue } from '../values/text.js';
import { evaluate, HALT, MAY_HALT, type Value } from './instructions.js';

/** From this version a block has a time. */
export const CLOCK_VERSION = 12;

/** What a constructor can see. A mapping's slot is named `program.aleo/mapping[key]`. */
export interface ConstructorContext {
  edition: number;
  owner: string;
  checksum: Value;
  height: number;
  networkId: number;
  /** Before V12 a block has no time, and reading it fails. */
  lacksClock?: boolean;
  /** Null for a slot that holds nothing. */
  read(slot: string): Value | null;
}

export interface ConstructorRun {
  verdict: 'passes' | 'fails' | 'unknown';
  /** The statement that failed, or the first that could not be followed. */
  statement?: string;
  /** The statement is an `await` that failed by being jumped over. */
  isSkipped?: boolean;
  /** Every value that it met, by operand or slot. */
  seen: Map<string, Value | null>;
  writes: Map<string, Value | null>;
}

/** What commands begin with. A finalize block has inputs, awaits other blocks, and shares its writes with them. */
export interface Surrounding {
  context: Pick<ConstructorContext, 'height' | 'networkId' | 'read'> & Partial<ConstructorContext>;
  writes: ConstructorRun['writes'];
  registers: Map<string, Value>;
  /** By register: runs the finalize block of a future that is an input. */
  futures?: ReadonlyMap<string, () => ConstructorRun>;
}

/** After `unsure` the command may have failed. After `lost` not even the later commands or the state are known. */
type Flow = 'next' | 'fails' | 'unsure' | 'lost' | { jumpTo: string };

const LITERAL = /^(-?\d+([iu]\d+|field|group|scalar)|true|false|aleo1\w{58}|'\w*'|".*")$/;
/** A program from before V9 has no owner, and an index may lie past the last power. */
const MAY_BE_ABSENT = /(^|\/)program_owner$|^aleo::GENERATOR_POWERS\[/;

class Machine {
  readonly seen = new Map<string, Value | null>();
  readonly unawaited: Map<string, () => ConstructorRun>;
  private readonly writes: Surrounding['writes'];
  private readonly registers: Surrounding['registers'];
  private readonly context: Surrounding['context'];
  private readonly specials: Map<string, Value>;
  /** What came of loading the operands of the present command. */
  private loading: 'next' | 'fails' | 'unsure' = 'next';

  constructor(
    private readonly program: Program,
    { context, writes, registers, futures }: Surrounding,
  ) {
    [this.context, this.writes, this.registers] = [context, writes, registers];
    this.unawaited = new Map(futures);
    this.specials = new Map([
      ['edition', context.edition === undefined ? undefined : `${context.edition}u16`],
      ['program_owner', context.owner],
      ['checksum', context.checksum],
      ['block.height', `${context.height}u32`],
      ['network.id', `${context.networkId}u16`],
    ]);
  }

  step(words: string[]): Flow {
    this.loading = 'next';
    return this.afterLoading(this.run(words));
  }

  private afterLoading(flow: Flow): Flow {
    return this.loading === 'fails' || flow === 'next' ? this.loading : flow;
  }

  private run([opcode = '', ...rest]: string[]): Flow {
    const [first = '', second = '', third = '', fourth = ''] = rest;
    if (opcode === 'position' || opcode === 'input') return 'next';
    if (opcode === 'await') return this.settle(first);
    if (/^(assert|branch)\.n?eq$/.test(opcode)) {
      const holds = evaluate(opcode.replace(/^\w+/, 'is'), [this.value(first), this.value(second)]);
      if (opcode.startsWith('assert')) return holds === undefined ? 'unsure' : holds === 'true' ? 'next' : 'fails';
      return holds === undefined ? 'lost' : holds === 'true' ? { jumpTo: fourth } : 'next';
    }
    if (opcode === 'set') return this.write(third, this.value(first));
    if (opcode === 'remove') return this.write(first, null);
    if (opcode === 'get' || opcode === 'get.or_use' || opcode === 'contains') return this.load(opcode, rest);

    const into = rest.includes('into') ? rest.lastIndexOf('into') : rest.length;
    if (opcode === 'call' || opcode.endsWith('.dynamic')) {
      for (const register of rest.slice(into + 1)) this.registers.set(register, undefined);
      return 'unsure';
    }
    const operands = rest.slice(0, into).map((operand) => this.value(operand));
    const type = rest[into + 3] ?? '';
    const isStruct = opcode === 'cast' && !isLiteralType(type) && /^(\w+\.aleo\/)?\w+$/.test(type);
    const result = isStruct ? this.struct(type, operands) : evaluate(opcode, operands, type);
    if (result === HALT) return 'fails';
    this.registers.set(rest[into + 1] ?? '', result === MAY_HALT ? undefined : result);
    return result === MAY_HALT ? 'unsure' : 'next';
  }

  private struct(name: string, operands: Value[]): Value {
    const members = findComponent(this.program, 'struct', name)?.statements;
    if (!members || operands.includes(undefined)) return undefined;
    return `{ ${members.map(({ words }, index) => `${words[0]}: ${operands[index]}`).join(', ')} }`;
  }

  private settle(register: string): Flow {
    // A future can be awaited only once.
    const verdict = this.unawaited.get(register)?.().verdict ?? 'fails';
    this.unawaited.delete(register);
    return verdict === 'passes' ? 'next' : verdict === 'fails' ? 'fails' : 'lost';
  }

  private load(opcode: string, [place = '', ...rest]: string[]): Flow {
    const slot = this.slot(place);
    const stored = slot && (this.writes.has(slot) ? this.writes.get(slot) : this.context.read(slot));
    if (slot) this.seen.set(slot, stored);
    if (opcode === 'get' && stored === null) return 'fails';
    const isThere = stored === undefined ? undefined : String(stored !== null);
    const [fallback = ''] = rest;
    const loaded = opcode === 'contains' ? isThere : stored === null ? this.value(fallback) : stored;
    // The default of `get.or_use` is loaded only if the key is absent.
    const mayFail = opcode === 'get' || (opcode === 'get.or_use' && this.presenceOf(fallback) !== 'next');
    this.registers.set(rest.at(-1) ?? '', loaded);
    return mayFail && stored === undefined ? 'unsure' : 'next';
  }

  private write(place: string, value: Value | null): Flow {
    const slot = this.slot(place);
    if (slot) this.writes.set(slot, value);
    return slot ? 'next' : 'lost';
  }

  private slot(place: string): string | undefined {
    const [, program = this.program.id, mapping, operand = ''] = /^(?:(\w+\.aleo)\/)?(\w+)\[(.+)\]$/.exec(place) ?? [];
    const key = this.value(operand);
    return key && `${program}/${mapping}[${key}]`;
  }

  private value(operand: string): Value {
    const [, register, access = ''] = /^(r\d+)([.[].*)?$/.exec(operand) ?? [];
    const held = register && this.registers.get(register);
    const value = held ? accessValue(held, access) : LITERAL.test(operand) ? operand : this.specials.get(operand);
    const presence = this.presenceOf(operand);
    if (presence !== 'next' && this.loading !== 'fails') this.loading = presence;
    this.seen.set(operand, value);
    return value;
  }

  private presenceOf(operand: string): Machine['loading'] {
    const register = /^(r\d+)([.[](?!aleo\b)|$)/.exec(operand)?.[1];
    // A branch may have skipped the command that sets a register.
    if (register) return this.registers.has(register) ? 'next' : 'fails';
    if (operand === 'block.timestamp' && this.context.lacksClock) return 'fails';
    return MAY_BE_ABSENT.test(operand) && !this.specials.get(operand) ? 'unsure' : 'next';
  }
}

/** Runs a constructor as far as its values can be known. */
export function runConstructor(program: Program, context: ConstructorContext): ConstructorRun {
  const statements = findComponent(program, 'constructor')?.statements ?? [];
  return runCommands(program, statements, { context, writes: new Map(), registers: new Map() });
}

export function runCommands(program: Program, statements: Statement[], surrounding: Surrounding): ConstructorRun {
  const machine = new Machine(program, surrounding);
  const [{ seen }, { writes }] = [machine, surrounding];
  let doubt: string | undefined;
  let skipTo: string | undefined;

  // Branches only go forward, so one pass is enough.
  for (const { words, text } of statements) {
    if (skipTo !== undefined && text !== `position ${skipTo}`) continue;
    const flow = machine.step(words);
    skipTo = typeof flow === 'object' ? flow.jumpTo : undefined;
    if (flow === 'fails') return { verdict: 'fails', statement: text, seen, writes };
    if (flow === 'unsure' || flow === 'lost') doubt ??= text;
    if (flow === 'lost') return { verdict: 'unknown', statement: doubt, seen, writes };
  }
  const [skipped] = machine.unawaited.keys();
  if (skipped) return { verdict: 'fails', statement: `await ${skipped}`, isSkipped: true, seen, writes };
  return { verdict: doubt ? 'unknown' : 'passes', statement: doubt, seen, writes };
}
