import { findComponent, portsOf, type Program, type Component } from '../aleo/bytecode/program.js';
import type { OpenTransition } from '../builder/protocol.js';
import { isRecordSlot, type Slot } from '../chain/blocks.js';

/** A call and the calls that it made, with all that the signer and the development accounts can decrypt. */
export interface CallTrace {
  program: string;
  function: string;
  inputs: string[];
  /** Without the future. */
  outputs: string[];
  calls: CallTrace[];
}

export interface CallNode extends CallTrace {
  future?: string;
  /** For each argument of the future: the call that made it, if it is a future too. */
  makers: (CallNode | undefined)[];
  calls: CallNode[];
}

/** For each call of a function that a component makes, the registers that take its results. */
function destinationsIn(component: Component | undefined, programs: ReadonlyMap<string, Program>): string[][] {
  return (component?.statements ?? []).flatMap(({ words }) => {
    const [opcode, target = ''] = words;
    const [id = '', name] = target.split('/');
    const callee = opcode === 'call' ? programs.get(id) : undefined;
    if (opcode !== 'call.dynamic' && !(callee && findComponent(callee, 'function', name))) return [];
    return [words.includes('into') ? words.slice(words.indexOf('into') + 1) : []];
  });
}

function textOf({ value, type }: Slot): string {
  return value ?? `(${type})`;
}

/**
 * A transaction shows a record that another program made only in that program's transition, so such an output is
 * followed through the bytecode to the call or the input that gave it.
 */
export function callTree(
  transitions: OpenTransition[],
  programs: ReadonlyMap<string, Program>,
  rootInputs: string[],
): CallNode {
  // Callees come before their callers, so each transition finds its calls on top of this stack.
  const stack: CallNode[] = [];
  for (const transition of transitions) {
    const program = programs.get(transition.program);
    const component = program && findComponent(program, 'function', transition.function);
    const destinations = destinationsIn(component, programs);
    const calls = stack.splice(stack.length - destinations.length);
    const inputs = transition === transitions.at(-1) ? rootInputs : transition.inputs.map(textOf);

    const registers = new Map(inputs.map((input, index) => [`r${index}`, input]));
    for (const [index, call] of calls.entries())
      call.outputs.forEach((output, place) => registers.set(destinations[index]?.[place] ?? '', output));
    for (const { words } of component?.statements ?? []) {
      const source = registers.get(words[1] ?? '');
      if (source && words[0] === 'cast' && words.at(-1) === 'dynamic.record') registers.set(words[3] ?? '', source);
    }
    const ports = component ? portsOf(component, 'output') : [];
    const outputs = transition.outputs.flatMap((slot, index) =>
      slot.type === 'future' ? [] : (slot.value ?? registers.get(ports[index]?.operand ?? '') ?? textOf(slot)),
    );
    const future = transition.outputs.find((slot) => slot.type === 'future')?.value;
    const passed = component?.statements.find(({ words }) => words[0] === 'async')?.words.slice(2, -2) ?? [];
    const makers = passed.map((operand) => calls.find((_, index) => destinations[index]?.includes(operand)));
    stack.push({ program: transition.program, function: transition.function, inputs, outputs, calls, future, makers });
  }
  const [root] = stack;
  if (!root || stack.length > 1) throw new Error('The transitions do not form one tree');
  return root;
}

export function traceOf({ program, function: name, inputs, outputs, calls }: CallNode): CallTrace {
  return { program, function: name, inputs, outputs, calls: calls.map(traceOf) };
}

/** Every record that a transaction made, in any of its calls. */
export function recordsOf(transitions: OpenTransition[]): string[] {
  return transitions.flatMap(({ outputs }) => outputs.filter(isRecordSlot).map(textOf));
}
