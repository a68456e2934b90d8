import { findComponent, type Program } from '../bytecode/program.js';
import type { Statement } from '../bytecode/statements.js';
import { accessValue } from '../../values/text.js';
import { evaluate, HALT, mayHalt, type Value } from './instructions.js';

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
  /** Every value that it met, by operand or slot. */
  seen: Map<string, Value | null>;
  writes: Map<string, Value | null>;
}

/** What commands begin with. A finalize block has inputs, awaits other blocks, and shares its writes with them. */
export interface Surrounding {
  context: Pick<ConstructorContext, 'height' | 'networkId' | 'read'> & Partial<ConstructorContext>;
  writes: ConstructorRun['writes'];
  registers: Map<string, Value>;
  settle?(register: string): ConstructorRun | undefined;
}

type Flow = 'next' | 'fails' | 'unsure' | 'lost' | { jumpTo: string };

const LITERAL = /^(-?\d+([iu]\d+|field|group|scalar)|true|false|aleo1\w{58}|'\w*'|".*")$/;

class Machine {
  readonly seen = new Map<string, Value | null>();
  private readonly writes: Surrounding['writes'];
  private readonly registers: Surrounding['registers'];
  private readonly context: Surrounding['context'];
  private readonly specials: Map<string, Value>;

  constructor(
    private readonly programId: string,
    { context, writes, registers }: Surrounding,
  ) {
    [this.context, this.writes, this.registers] = [context, writes, registers];
    this.specials = new Map([
      ['edition', context.edition === undefined ? undefined : `${context.edition}u16`],
      ['program_owner', context.owner],
      ['checksum', context.checksum],
      ['block.height', `${context.height}u32`],
      ['network.id', `${context.networkId}u16`],
    ]);
  }

  step([opcode = '', ...rest]: string[]): Flow {
    const [first = '', second = '', third = '', fourth = ''] = rest;
    if (this.context.lacksClock && rest.some((word) => word.includes('block.timestamp'))) return 'fails';
    if (opcode === 'position' || opcode === 'input') return 'next';
    if (/^(assert|branch)\.n?eq$/.test(opcode)) {
      const holds = evaluate(opcode.replace(/^\w+/, 'is'), [this.value(first), this.value(second)]);
      if (opcode.startsWith('assert')) return holds === undefined ? 'unsure' : holds === 'true' ? 'next' : 'fails';
      return holds === undefined ? 'lost' : holds === 'true' ? { jumpTo: fourth } : 'next';
    }
    if (opcode === 'set') return this.write(third, this.value(first));
    if (opcode === 'remove') return this.write(first, null);
    if (opcode === 'get' || opcode === 'get.or_use' || opcode === 'contains') return this.load(opcode, rest);

    const into = rest.indexOf('into');
    const result = evaluate(
      opcode,
      rest.slice(0, into).map((operand) => this.value(operand)),
      rest[into + 3],
    );
    if (result === HALT) return 'fails';
    this.registers.set(rest[into + 1] ?? '', result);
    return result === undefined && mayHalt(opcode) ? 'unsure' : 'next';
  }

  private load(opcode: string, [place = '', ...rest]: string[]): Flow {
    const slot = this.slot(place);
    const stored = slot && (this.writes.has(slot) ? this.writes.get(slot) : this.context.read(slot));
    if (slot) this.seen.set(slot, stored);
    if (opcode === 'get' && stored === null) return 'fails';
    const isThere = stored === undefined ? undefined : String(stored !== null);
    const loaded = stored === null ? this.value(rest[0] ?? '') : stored;
    this.registers.set(rest.at(-1) ?? '', opcode === 'contains' ? isThere : loaded);
    return opcode === 'get' && stored === undefined ? 'unsure' : 'next';
  }

  private write(place: string, value: Value | null): Flow {
    const slot = this.slot(place);
    if (slot) this.writes.set(slot, value);
    return slot ? 'next' : 'lost';
  }

  private slot(place: string): string | undefined {
    const [, program = this.programId, mapping, operand = ''] = /^(?:(\w+\.aleo)\/)?(\w+)\[(.+)\]$/.exec(place) ?? [];
    const key = this.value(operand);
    return key && `${program}/${mapping}[${key}]`;
  }

  private value(operand: string): Value {
    const [, register, access = ''] = /^(r\d+)([.[].*)?$/.exec(operand) ?? [];
    const held = register && this.registers.get(register);
    const value = held ? accessValue(held, access) : LITERAL.test(operand) ? operand : this.specials.get(operand);
    this.seen.set(operand, value);
    return value;
  }
}

/** Runs a constructor as far as its values can be known. */
export function runConstructor(program: Program, context: ConstructorContext): ConstructorRun {
  const statements = findComponent(program, 'constructor')?.statements ?? [];
  return runCommands(program.id, statements, { context, writes: new Map(), registers: new Map() });
}

function flowAfter(awaited: ConstructorRun | undefined): Flow {
  // What a block that could not be followed has written is not known.
  return awaited?.verdict === 'passes' ? 'next' : awaited?.verdict === 'fails' ? 'fails' : 'lost';
}

export function runCommands(programId: string, statements: Statement[], surrounding: Surrounding): ConstructorRun {
  const machine = new Machine(programId, surrounding);
  const [{ seen }, { writes, settle }] = [machine, surrounding];
  let doubt: string | undefined;
  let skipTo: string | undefined;

  // Branches only go forward, so one pass is enough.
  for (const { words, text } of statements) {
    if (skipTo !== undefined && text !== `position ${skipTo}`) continue;
    const flow = words[0] === 'await' ? flowAfter(settle?.(words[1] ?? '')) : machine.step(words);
    skipTo = typeof flow === 'object' ? flow.jumpTo : undefined;
    if (flow === 'fails') return { verdict: 'fails', statement: text, seen, writes };
    if (flow === 'unsure' || flow === 'lost') doubt ??= text;
    if (flow === 'lost') break;
  }
  return { verdict: doubt ? 'unknown' : 'passes', statement: doubt, seen, writes };
}
