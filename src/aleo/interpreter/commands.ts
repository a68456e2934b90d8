import { findComponent, portsOf, type Component, type Program } from '../bytecode/program.js';
import { isPort, locatorOf } from '../bytecode/syntax.js';
import { dynamicSlot, splitDynamicPlace } from './dynamic-slots.js';
import { Failure, slotName, type Environment, type Slot, type Traced } from './environment.js';
import { haltCause } from './halt-cause.js';
import { HALT, MAY_HALT, operandsOf, runInstruction, type Scope, type Value } from './instructions.js';
import { Operands } from './operands.js';
import { Paths } from './paths.js';

export interface Access extends Slot {
  kind: 'read' | 'write';
  value: Value | null;
}

/** The command that failed, or the first that could not be followed. */
export interface Stop {
  program: Program;
  component: Component;
  statement: string;
  /** The values that decided it. */
  operands: Traced[];
  /** What is wrong beyond those. */
  problem?: string;
}

export interface Run {
  verdict: 'passes' | 'fails' | 'unknown';
  /** Where an awaited block stopped, this is its command, and not the `await`. */
  stop?: Stop;
  /** Every value that the run read, by operand or slot. */
  seen: Map<string, Value | null>;
  writes: Map<string, Value | null>;
  outputs: Traced[];
}

/** A command that may read or write an entry. A dynamic read whose entry is not known has no slot. */
export interface KeyUse {
  slot?: Slot;
  key?: Traced;
  stop: Stop;
}

/** A search for keys goes on where a run would give up: it takes both ways of a branch that it cannot decide. */
export interface KeySearch {
  uses: KeyUse[];
  /** These mappings were written at a key that is not known, so none of their values is known any more. */
  blurred: Set<string>;
  /** Makes the block's height and time unknown. */
  hidesBlock: boolean;
  /** Those of `block.height` and `block.timestamp` that a command has loaded. */
  blockOperands: Set<string>;
}

/** A finalize block shares this with the blocks that it awaits. */
export interface Shared extends Pick<Run, 'writes'> {
  search?: KeySearch;
}

/** What a block is given. */
export interface Frame extends Shared {
  inputs: Traced[];
  accesses: Access[];
  /** Runs the finalize block of each future that is still to be awaited, by its register. */
  futures: Map<string, () => Run>;
}

/** An awaited block has failed, or has left the state unknown. */
class Stopped extends Error {
  constructor(readonly run: Pick<Run, 'verdict' | 'stop'>) {
    super();
  }
}

const mappingOf = ({ program, mapping }: Slot): string => `${program}/${mapping}`;

/** Runs the commands that touch state or control. Every other opcode belongs in `runInstruction`. */
class Interpreter {
  private readonly seen: Run['seen'] = new Map();
  private readonly scope: Scope;
  private readonly operands: Operands;
  private present: Stop;
  /** The first command that may have failed. */
  private doubt?: Stop;
  /** The operands of the last branch, which explain a command that always fails. */
  private condition: Traced[] = [];
  private readonly paths = new Paths();

  constructor(
    private readonly program: Program,
    private readonly component: Component,
    private readonly environment: Environment,
    private readonly frame: Frame,
  ) {
    const programOf = (id: string): Program | undefined =>
      id === program.id ? program : environment.deployment(id)?.program;
    this.scope = { program, programOf, version: environment.version, compute: environment.compute };
    this.operands = new Operands(this.scope, environment, () => this.mayHaveFailed());
    this.present = { program, component, statement: '', operands: [] };
    for (const [index, { operand }] of portsOf(component, 'input').entries())
      this.operands.registers.set(operand, frame.inputs[index] ?? { name: operand, value: undefined });
  }

  run(): Run {
    const state = { seen: this.seen, writes: this.frame.writes, outputs: [] };
    try {
      const outputs = this.runToEnd();
      return { ...state, outputs, verdict: this.doubt ? 'unknown' : 'passes', stop: this.doubt };
    } catch (error) {
      if (error instanceof Stopped) return { ...state, ...error.run };
      if (!(error instanceof Failure)) throw error;
      const { operands } = this.present;
      const isConstant = operands.every(({ name, value }) => name === value);
      const stop = { ...this.present, operands: isConstant ? this.condition : operands };
      return { ...state, verdict: 'fails', stop: { ...stop, problem: error.message || undefined } };
    }
  }

  private runToEnd(): Traced[] {
    const commands = this.component.statements.filter((each) => !isPort(each));
    for (const { words, text } of commands) {
      if (!this.paths.reaches(words)) continue;
      this.present = { ...this.present, statement: text, operands: [] };
      if (this.paths.isSure) this.step(words);
      else this.stepPerhaps(words);
    }
    const [skipped] = this.frame.futures.keys();
    if (skipped && !this.frame.search) {
      this.present = { ...this.present, statement: `await ${skipped}`, operands: [] };
      throw new Failure('a branch jumps over it');
    }
    return portsOf(this.component, 'output').map(({ operand }) => this.load(operand));
  }

  /** Runs a command that may be jumped over. What it writes is then not known, and its failure ends only its way. */
  private stepPerhaps(words: string[]): void {
    const { writes, futures } = this.frame;
    const [before, due] = [new Map(writes), new Map(futures)];
    try {
      this.step(words);
    } catch (error) {
      if (!(error instanceof Failure || error instanceof Stopped)) throw error;
      this.paths.end();
    }
    for (const [slot, value] of writes) if (before.get(slot) !== value) writes.set(slot, undefined);
    for (const [register, run] of due) futures.set(register, run);
  }

  private step(words: string[]): void {
    const [opcode = '', first = '', second = '', third = '', fourth = ''] = words;
    if (opcode === 'position') return;
    if (opcode === 'await') return this.awaitFuture(first);
    if (opcode === 'call') return this.callView(words);
    if (opcode === 'set') return this.write(third, this.load(first).value);
    if (opcode === 'remove') return this.write(first, null);
    if (/^(get|get\.or_use|contains)(\.dynamic)?$/.test(opcode)) return this.read(words);
    if (/^(assert|branch)\.n?eq$/.test(opcode)) return this.compare(opcode, [first, second], fourth);

    const sources = operandsOf(words).map((operand) => this.load(operand));
    const values = sources.map(({ value }) => value);
    const result = runInstruction(words, values, this.scope);
    if (result === HALT) throw new Failure(haltCause(words, sources));
    if (result === MAY_HALT) this.mayHaveFailed();
    this.store(words, { value: result === MAY_HALT ? undefined : result, sources });
  }

  private compare(opcode: string, operands: string[], position: string): void {
    const [left, right] = operands.map((operand) => this.load(operand).value);
    const holds = left === undefined || right === undefined ? undefined : (left === right) === opcode.endsWith('.eq');
    if (opcode.startsWith('assert')) {
      if (holds === false) throw new Failure();
      if (holds === undefined) this.mayHaveFailed();
      return;
    }
    if (holds === undefined) {
      this.giveUp();
      return this.paths.mayJump(position);
    }
    this.condition = this.present.operands;
    if (holds) this.paths.jump(position);
  }

  private awaitFuture(register: string): void {
    const run = this.frame.futures.get(register)?.();
    if (!run) throw new Failure('it has been awaited before');
    this.frame.futures.delete(register);
    for (const [name, value] of run.seen) if (name.startsWith('block.')) this.seen.set(name, value);
    if (run.verdict === 'unknown') this.giveUp(run.stop);
    if (run.verdict === 'fails') throw new Stopped({ verdict: 'fails', stop: run.stop });
  }

  private callView([, target = '', ...rest]: string[]): void {
    const into = rest.includes('into') ? rest.indexOf('into') : rest.length;
    const inputs = rest.slice(0, into).map((operand) => this.load(operand));
    const { program: id = this.program.id, name } = locatorOf(target);
    const program = this.scope.programOf(id);
    const view = findComponent(program, 'view', name);
    const run =
      program && view && runCommands(program, view, this.environment, { ...this.frame, inputs, futures: new Map() });
    for (const [name, value] of run?.seen ?? []) if (!/^r\d+\b/.test(name)) this.seen.set(name, value);
    if (run?.verdict === 'fails') {
      this.present.operands = run.stop?.operands ?? [];
      const why = run.stop?.problem ? `: ${run.stop.problem}` : '';
      throw new Failure(`the view ${id}/${name} fails at \`${run.stop?.statement}\`${why}`);
    }
    if (run?.verdict !== 'passes') this.mayHaveFailed();
    for (const [index, register] of rest.slice(into + 1).entries())
      this.operands.registers.set(register, run?.outputs[index] ?? { name: register, value: undefined });
  }

  private read(words: string[]): void {
    const [opcode = '', ...rest] = words;
    const [into, isDynamic] = [words.lastIndexOf('into'), opcode.endsWith('.dynamic')];
    const slot = isDynamic ? this.dynamicSlot(rest, words[into + 3]) : this.slot(rest[0] ?? '');
    this.noteUse(slot);
    const stored = slot && this.stored(slot);
    const entry = slot && { ...slot, isAbsent: stored === null };
    const sources = [...this.present.operands];
    const kind = opcode.replace('.dynamic', '');

    let value: Value = stored ?? undefined;
    if (kind === 'contains') value = stored === undefined ? undefined : String(stored !== null);
    // The default is loaded only if the key is absent.
    if (kind === 'get.or_use' && stored === null) value = this.load(words[into - 1] ?? '').value;
    if (kind === 'get.or_use' && stored === undefined) this.unlessAbsent(words[into - 1] ?? '');
    if (stored === undefined && (kind === 'get' || (isDynamic && !slot))) this.mayHaveFailed();
    if (kind === 'get' && stored === null) {
      this.present.operands = [{ name: '', value, sources, slot: entry }];
      throw new Failure();
    }
    this.store(words, { value, sources, slot: entry });
  }

  /** Notes that an operand cannot be loaded, where it is not known whether it will be. */
  private unlessAbsent(operand: string): void {
    try {
      this.operands.load(operand);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.mayHaveFailed();
    }
  }

  private stored(slot: Slot): Value | null {
    const [name, { writes, accesses, search }] = [slotName(slot), this.frame];
    if (search?.blurred.has(mappingOf(slot))) return undefined;
    const value = slot.key && (writes.has(name) ? writes.get(name) : this.environment.read(name));
    if (slot.key) this.seen.set(name, value);
    accesses.push({ kind: 'read', ...slot, value });
    return value;
  }

  private write(place: string, value: Value | null): void {
    const slot = this.slot(place);
    this.frame.accesses.push({ kind: 'write', ...slot, value });
    this.noteUse(slot);
    if (slot.key !== undefined) return void this.frame.writes.set(slotName(slot), value);
    this.giveUp();
    this.frame.search?.blurred.add(mappingOf(slot));
  }

  /** The key is the operand that was loaded last. */
  private noteUse(slot?: Slot): void {
    this.frame.search?.uses.push({ slot, key: this.present.operands.at(-1), stop: this.present });
  }

  private slot(place: string): Slot {
    const { program = this.program.id, name: mapping } = locatorOf(place);
    return { program, mapping, key: this.load(place.slice(place.indexOf('[') + 1, -1)).value };
  }

  private dynamicSlot([program = '', network = '', place = '']: string[], type?: string): Slot | undefined {
    const operands = [program, network, ...splitDynamicPlace(place)].map((operand) => this.load(operand).value);
    return dynamicSlot(operands, type, this.environment);
  }

  private load(operand: string): Traced {
    const loaded = this.operands.load(operand);
    const { search } = this.frame;
    if (search && /^block\.(height|timestamp)$/.test(operand)) {
      search.blockOperands.add(operand);
      if (search.hidesBlock) loaded.value = undefined;
    }
    this.seen.set(operand, loaded.value);
    this.present.operands.push(loaded);
    return loaded;
  }

  private store(words: string[], made: Omit<Traced, 'name' | 'origin'>): void {
    const into = words.lastIndexOf('into');
    const name = words[into + 1] ?? '';
    this.operands.registers.set(name, { ...made, name, origin: words.slice(0, into).join(' ') });
  }

  private mayHaveFailed(): void {
    this.doubt ??= this.present;
  }

  /** Neither the later commands nor the state can be known. Only a search for keys goes on. */
  private giveUp(stop = this.present): void {
    this.doubt ??= stop;
    if (!this.frame.search) throw new Stopped({ verdict: 'unknown', stop: this.doubt });
  }
}

/** Runs a constructor, a finalize block or a view as far as its values can be known. */
export function runCommands(
  program: Program,
  component: Component,
  environment: Environment,
  frame: Frame = { writes: new Map(), inputs: [], accesses: [], futures: new Map() },
): Run {
  return new Interpreter(program, component, environment, frame).run();
}
