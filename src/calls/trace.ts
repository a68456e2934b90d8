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

/** The registers of one function call in a component. */
interface CallSite {
  operands: string[];
  destinations: string[];
}

function callSitesIn(component: Component | undefined, programs: ProgramsById): CallSite[] {
  return (component?.statements ?? []).flatMap(({ words }) => {
    const [opcode, target = ''] = words;
    const [id = '', name] = target.split('/');
    if (opcode !== 'call.dynamic' && !(opcode === 'call' && findComponent(programs.get(id), 'function', name)))
      return [];
    const after = (word: string): string[] => (words.includes(word) ? words.slice(words.indexOf(word) + 1) : []);
    return { operands: opcode === 'call' ? words.slice(2) : after('with'), destinations: after('into') };
  });
}

function textOf({ value, type }: TransitionValue): string {
  return value ?? `(${type})`;
}

/** Gives the input of the callee to which a register is passed, as it is or as a dynamic record. */
function passedOn(
  register: string,
  component: Component | undefined,
  sites: CallSite[],
  calls: CallNode[],
): string | undefined {
  const casts = (component?.statements ?? []).filter(({ words }) => isDynamicCast(words) && words[1] === register);
  const names = [register, ...casts.map(({ words }) => words[3])];
  return sites
    .map(({ operands }, index) => calls[index]?.inputs[operands.findIndex((operand) => names.includes(operand))])
    .find((input) => input?.startsWith('{'));
}

function isDynamicCast(words: string[]): boolean {
  return words[0] === 'cast' && words.at(-1) === 'dynamic.record';
}

/**
 * A transaction shows a record that another program made or spent only in that program's transition, so such a record
 * is followed through the bytecode. `rootInputs` are those of the outermost call, where its sender has them.
 */
export function callTree(transitions: DecryptedTransition[], programs: ProgramsById, rootInputs?: string[]): CallNode {
  // Callees come before their callers, so each transition finds its calls on top of this stack.
  const stack: CallNode[] = [];
  for (const transition of transitions) {
    const { program: id, function: name } = transition;
    const component = findComponent(programs.get(id), 'function', name);
    const sites = callSitesIn(component, programs);
    const destinations = sites.map((site) => site.destinations);
    const calls = stack.splice(stack.length - sites.length);
    const inputs =
      (transition === transitions.at(-1) ? rootInputs : undefined) ??
      transition.inputs.map(
        (slot, index) => slot.value ?? passedOn(`r${index}`, component, sites, calls) ?? textOf(slot),
      );

    const registers = new Map(inputs.map((input, index) => [`r${index}`, input]));
    for (const [index, call] of calls.entries())
      call.outputs.forEach((output, place) => registers.set(destinations[index]?.[place] ?? '', output));
    for (const { words } of component?.statements ?? []) {
      const source = registers.get(words[1] ?? '');
      if (source && isDynamicCast(words)) registers.set(words[3] ?? '', source);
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
