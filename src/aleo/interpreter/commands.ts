import { versionOf } from '../../config/versions.js';
import { findComponent, type Component, type Program } from '../bytecode/program.js';
import { locatorOf, parseType } from '../bytecode/syntax.js';
import { literalTypeOf } from '../values/literals.js';
import { accessValue } from '../values/text.js';
import { LITERAL_BITS } from '../values/types.js';
import { evaluate, HALT, MAY_HALT, type Value } from './instructions.js';

/** From this version a block has a time. */
export const CLOCK_VERSION = versionOf('block.timestamp');

/** What commands can see of the chain. A mapping's slot is named `program.aleo/mapping[key]`. */
export interface Environment {
  height: number;
  networkId: number;
  edition?: number;
  owner?: string;
  checksum?: Value;
  /** Before V12 a block has no time, and reading it fails. */
  lacksClock?: boolean;
  /** Gives null for a slot that holds nothing. */
  read(slot: string): Value | null;
}

export interface Run {
  verdict: 'passes' | 'fails' | 'unknown';
  /** The statement that failed, or the first that could not be followed. */
  statement?: string;
  /** The statement is an `await` that failed by being jumped over. */
  isSkipped?: boolean;
  /** Every value that the run read, by operand or slot. */
  seen: Map<string, Value | null>;
  writes: Map<string, Value | null>;
}

/** The state that commands work on. A finalize block shares its writes with the blocks that it awaits. */
export interface Frame extends Pick<Run, 'writes'> {
  registers: Map<string, Value>;
  /** Runs the finalize block of each future that is still to be awaited, by its register. */
  futures: Map<string, () => Run>;
}

/** After `unsure` the command may have failed. After `lost` not even the later commands or the state are known. */
type Flow = 'next' | 'fails' | 'unsure' | 'lost' | { jumpTo: string };

/** A program from before V9 has no owner, and an index may lie past the last power. */
const MAY_BE_ABSENT = /(^|\/)program_owner$|^aleo::GENERATOR_POWERS\[/;

/** A program's id stands for an address that is not known here, and `id/checksum` and the like are no literals. */
function isLiteral(operand: string): boolean {
  return operand.startsWith('"') || (literalTypeOf(operand) !== undefined && !/[./]/.test(operand));
}

/** A command that touches state or control has a branch in `run`. Every other opcode belongs in `evaluate`. */
class Interpreter {
  readonly seen: Run['seen'] = new Map();
  private readonly specials: Map<string, Value>;
  /** Whether the operands of the present command could be loaded. */
  private loading: 'next' | 'fails' | 'unsure' = 'next';

  constructor(
    private readonly program: Program,
    private readonly environment: Environment,
    private readonly frame: Frame,
  ) {
    const { edition, owner, checksum, height, networkId } = environment;
    this.specials = new Map([
      ['edition', edition === undefined ? undefined : `${edition}u16`],
      ['program_owner', owner],
      ['checksum', checksum],
      ['block.height', `${height}u32`],
      ['network.id', `${networkId}u16`],
    ]);
  }

  step(words: string[]): Flow {
    this.loading = 'next' as Interpreter['loading'];
    const flow = this.run(words);
    return this.loading === 'fails' || flow === 'next' ? this.loading : flow;
  }

  private run([opcode = '', ...rest]: string[]): Flow {
    const [first = '', second = '', third = '', fourth = ''] = rest;
    if (opcode === 'position' || opcode === 'input') return 'next';
    if (opcode === 'await') return this.awaitFuture(first);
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
      for (const register of rest.slice(into + 1)) this.frame.registers.set(register, undefined);
      return 'unsure';
    }
    const operands = rest.slice(0, into).map((operand) => this.value(operand));
    const type = rest[into + 3] ?? '';
    const isLiteral = LITERAL_BITS.has(type) || type.startsWith('group.');
    const isStruct = opcode === 'cast' && !isLiteral && parseType(type).lengths.length === 0;
    const result = isStruct ? this.struct(type, operands) : evaluate(opcode, operands, type);
    if (result === HALT) return 'fails';
    this.frame.registers.set(rest[into + 1] ?? '', result === MAY_HALT ? undefined : result);
    return result === MAY_HALT ? 'unsure' : 'next';
  }

  private struct(name: string, operands: Value[]): Value {
    const members = findComponent(this.program, 'struct', name)?.statements;
    if (!members || operands.includes(undefined)) return undefined;
    return `{ ${members.map(({ words }, index) => `${words[0]}: ${operands[index]}`).join(', ')} }`;
  }

  private awaitFuture(register: string): Flow {
    // A future can be awaited only once.
    const verdict = this.frame.futures.get(register)?.().verdict ?? 'fails';
    this.frame.futures.delete(register);
    return verdict === 'passes' ? 'next' : verdict === 'fails' ? 'fails' : 'lost';
  }

  private load(opcode: string, [place = '', ...rest]: string[]): Flow {
    const [slot, { writes }] = [this.slot(place), this.frame];
    const stored = slot && (writes.has(slot) ? writes.get(slot) : this.environment.read(slot));
    if (slot) this.seen.set(slot, stored);
    if (opcode === 'get' && stored === null) return 'fails';
    const isThere = stored === undefined ? undefined : String(stored !== null);
    const [fallback = ''] = rest;
    const loaded = opcode === 'contains' ? isThere : stored === null ? this.value(fallback) : stored;
    // The default of `get.or_use` is loaded only if the key is absent.
    const mayFail = opcode === 'get' || (opcode === 'get.or_use' && this.presenceOf(fallback) !== 'next');
    this.frame.registers.set(rest.at(-1) ?? '', loaded);
    return mayFail && stored === undefined ? 'unsure' : 'next';
  }

  private write(place: string, value: Value | null): Flow {
    const slot = this.slot(place);
    if (slot) this.frame.writes.set(slot, value);
    return slot ? 'next' : 'lost';
  }

  private slot(place: string): string | undefined {
    const { program = this.program.id, name: mapping } = locatorOf(place);
    const key = this.value(place.slice(place.indexOf('[') + 1, -1));
    return key && `${program}/${mapping}[${key}]`;
  }

  private value(operand: string): Value {
    const [, register, access = ''] = /^(r\d+)([.[].*)?$/.exec(operand) ?? [];
    const held = register && this.frame.registers.get(register);
    const value = held ? accessValue(held, access) : isLiteral(operand) ? operand : this.specials.get(operand);
    const presence = this.presenceOf(operand);
    if (presence !== 'next' && this.loading !== 'fails') this.loading = presence;
    this.seen.set(operand, value);
    return value;
  }

  private presenceOf(operand: string): Interpreter['loading'] {
    const register = /^(r\d+)([.[](?!aleo\b)|$)/.exec(operand)?.[1];
    // A branch may have skipped the command that sets a register.
    if (register) return this.frame.registers.has(register) ? 'next' : 'fails';
    if (operand === 'block.timestamp' && this.environment.lacksClock) return 'fails';
    return MAY_BE_ABSENT.test(operand) && !this.specials.get(operand) ? 'unsure' : 'next';
  }
}

/** Runs a constructor or a finalize block as far as its values can be known. */
export function runCommands(
  program: Program,
  component: Component | undefined,
  environment: Environment,
  frame: Frame = { writes: new Map(), registers: new Map(), futures: new Map() },
): Run {
  const interpreter = new Interpreter(program, environment, frame);
  const [{ seen }, { writes }] = [interpreter, frame];
  let doubt: string | undefined;
  let skipTo: string | undefined;

  // Branches only go forward, so one pass is enough.
  for (const { words, text } of component?.statements ?? []) {
    if (skipTo !== undefined && text !== `position ${skipTo}`) continue;
    const flow = interpreter.step(words);
    skipTo = typeof flow === 'object' ? flow.jumpTo : undefined;
    if (flow === 'fails') return { verdict: 'fails', statement: text, seen, writes };
    if (flow === 'unsure' || flow === 'lost') doubt ??= text;
    if (flow === 'lost') return { verdict: 'unknown', statement: doubt, seen, writes };
  }
  const [skipped] = frame.futures.keys();
  if (skipped) return { verdict: 'fails', statement: `await ${skipped}`, isSkipped: true, seen, writes };
  return { verdict: doubt ? 'unknown' : 'passes', statement: doubt, seen, writes };
}
