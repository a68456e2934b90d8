import { findComponent, portsOf, type ProgramsById, type Component } from '../aleo/bytecode/program.js';
import type { DecryptedTransition } from '../builder/protocol.js';
import { isOwnRecord, type TransitionValue } from '../chain/blocks.js';

/** A mapping's entry that a finalize block read or wrote. Null is an absent entry, and undefined what is not known. */
export interface StateAccess {
  kind: 'read' | 'write';
  program: string;
  mapping: string;
  key?: string | null;
  value?: string | null;
}

/** A call and the calls that it made, with all that the signer and the development accounts can decrypt. */
export interface CallTrace {
  program: string;
  function: string;
  inputs: string[];
  /** The future is left out. */
  outputs: string[];
  calls: CallTrace[];
  /** What its finalize block read and wrote, in order. It is there only where it was asked for. */
  state?: StateAccess[];
}

export interface CallNode extends CallTrace {
  future?: string;
  /** Where an argument of the future is a future too, this has the call that made it, at the same index. */
  futureSources: (CallNode | undefined)[];
  calls: CallNode[];
}

/** Lists the registers that take the results of each function call in a component. */
function destinationsIn(component: Component | undefined, programs: ProgramsById): string[][] {
  return (component?.statements ?? []).flatMap(({ words }) => {
    const [opcode, target = ''] = words;
    const [id = '', name] = target.split('/');
    if (opcode !== 'call.dynamic' && !(opcode === 'call' && findComponent(programs.get(id), 'function', name)))
      return [];
    return [words.includes('into') ? words.slice(words.indexOf('into') + 1) : []];
  });
}

function textOf({ value, type }: TransitionValue): string {
  return value ?? `(${type})`;
}

/**
 * A transaction shows a record that another program made only in that program's transition, so such an output is
 * followed through the bytecode to the call or the input that gave it.
 */
export function callTree(transitions: DecryptedTransition[], programs: ProgramsById, rootInputs: string[]): CallNode {
  // Callees come before their callers, so each transition finds its calls on top of this stack.
  const stack: CallNode[] = [];
  for (const transition of transitions) {
    const { program: id, function: name } = transition;
    const component = findComponent(programs.get(id), 'function', name);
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
    const ports = portsOf(component, 'output');
    const outputs = transition.outputs.flatMap((slot, index) =>
      slot.type === 'future' ? [] : (slot.value ?? registers.get(ports[index]?.operand ?? '') ?? textOf(slot)),
    );
    const future = transition.outputs.find((slot) => slot.type === 'future')?.value;
    const passed = component?.statements.find(({ words }) => words[0] === 'async')?.words.slice(2, -2) ?? [];
    const futureSources = passed.map((operand) => calls.find((_, index) => destinations[index]?.includes(operand)));
    stack.push({ program: id, function: name, inputs, outputs, calls, future, futureSources });
  }
  const [root] = stack;
  if (!root || stack.length > 1) throw new Error('The transitions do not form one tree');
  return root;
}

export function traceOf({ program, function: name, inputs, outputs, calls, state }: CallNode): CallTrace {
  return { program, function: name, inputs, outputs, calls: calls.map(traceOf), ...(state && { state }) };
}

/** Every record that a transaction made, in any of its calls. */
export function recordsOf(transitions: DecryptedTransition[]): string[] {
  return transitions.flatMap(({ outputs }) => outputs.filter(isOwnRecord).map(textOf));
}
