import { findComponent, portsOf, type Program } from '../aleo/bytecode/program.js';
import { runCommands, type ConstructorRun, type Surrounding } from '../aleo/upgrade/constructor.js';
import { isStruct, parseValue, printParsed, type Parsed } from '../aleo/values/parse.js';
import type { CallNode } from './trace.js';

function argumentsOf(future: string): Parsed[] {
  const parsed = parseValue(future);
  return isStruct(parsed) && Array.isArray(parsed.arguments) ? parsed.arguments : [];
}

function seenBy({ verdict, statement = '', isSkipped, seen }: ConstructorRun): string {
  if (verdict !== 'fails') return '';
  if (isSkipped) return ', which a branch jumps over';
  const [name, last] = [...seen].at(-1) ?? [];
  if (last === null && statement.startsWith('get ')) return `, since ${name} holds nothing`;
  const operands = statement.split(' ').filter((word) => /^(r\d|block\.)/.test(word) && seen.get(word));
  return operands.length > 0 ? `, where ${operands.map((word) => `${word} is ${seen.get(word)}`).join(' and ')}` : '';
}

/** One pass over a call's finalize blocks, as far as their values can be known. */
export class Rehearsal {
  /** The finalize block that failed, or the first that could not be followed. */
  readonly culprits = new Map<ConstructorRun['verdict'], string>();
  readonly writes: ConstructorRun['writes'] = new Map();

  constructor(
    private readonly programs: ReadonlyMap<string, Program>,
    private readonly context: Surrounding['context'],
  ) {}

  run(node: CallNode): ConstructorRun {
    const program = this.programs.get(node.program);
    if (!program) throw new Error(`${node.program} was called, and not fetched`);
    const component = findComponent(program, 'finalize', node.function);
    const values = argumentsOf(node.future ?? '[]');
    const registers: Surrounding['registers'] = new Map();
    const futures = new Map<string, () => ConstructorRun>();
    for (const [index, { operand, type }] of (component ? portsOf(component, 'input') : []).entries()) {
      const [value, maker] = [values[index], type.endsWith('.future') ? node.makers[index] : undefined];
      if (maker) futures.set(operand, () => this.run(maker));
      registers.set(operand, maker || value === undefined ? undefined : printParsed(value));
    }
    const { context, writes } = this;
    const run = runCommands(program, component?.statements ?? [], { context, writes, registers, futures });
    if (!this.culprits.has(run.verdict))
      this.culprits.set(run.verdict, `${node.program}/${node.function} at \`${run.statement}\`${seenBy(run)}`);
    return run;
  }
}
