import { findComponent, portsOf, type ProgramsById } from '../aleo/bytecode/program.js';
import { runCommands, type Environment, type Frame, type Run } from '../aleo/interpreter/commands.js';
import { accessValue } from '../aleo/values/text.js';
import type { CallNode } from './trace.js';

function causeOf({ verdict, statement = '', isSkipped, seen }: Run): string {
  if (verdict !== 'fails') return '';
  if (isSkipped) return ', which a branch jumps over';
  const [name, last] = [...seen].at(-1) ?? [];
  if (last === null && statement.startsWith('get ')) return `, since ${name} holds nothing`;
  const operands = statement.split(' ').filter((word) => /^(r\d|block\.)/.test(word) && seen.get(word));
  return operands.length > 0 ? `, where ${operands.map((word) => `${word} is ${seen.get(word)}`).join(' and ')}` : '';
}

/** `place` is where the blocks failed, or where they first could not be followed. */
type Outcome = Run & { place?: string };

export function runFinalizeBlocks(root: CallNode, programs: ProgramsById, environment: Environment): Outcome {
  const places = new Map<Run['verdict'], string>();
  const writes: Run['writes'] = new Map();
  function runBlock(node: CallNode): Run {
    const program = programs.get(node.program);
    if (!program) throw new Error(`${node.program} was called, and not fetched`);
    const component = findComponent(program, 'finalize', node.function);
    const frame: Frame = { writes, registers: new Map(), futures: new Map() };
    for (const [index, { operand, type }] of portsOf(component, 'input').entries()) {
      const callee = type.endsWith('.future') ? node.futureSources[index] : undefined;
      if (callee) frame.futures.set(operand, () => runBlock(callee));
      frame.registers.set(operand, callee ? undefined : accessValue(node.future ?? '[]', `.arguments[${index}u32]`));
    }
    const run = runCommands(program, component, environment, frame);
    if (!places.has(run.verdict))
      places.set(run.verdict, `${node.program}/${node.function} at \`${run.statement}\`${causeOf(run)}`);
    return run;
  }
  const run = runBlock(root);
  return { ...run, place: places.get(run.verdict) };
}
