import type { Transition } from '../chain/blocks.js';
import { findComponent, portsOf, type Program } from '../programs/bytecode/program.js';

/**
 * What a call returned, without its future. A transaction shows a record that another program made only in that
 * program's transition, so such an output is traced through the bytecode to the call that gave it.
 */
export function outputsOf(
  transitions: Transition[],
  programs: ReadonlyMap<string, Program>,
  inputs: string[],
): string[] {
  // Callees come before their callers, so each transition finds the results of its calls on top of this stack.
  const results: (string | undefined)[][] = [];
  for (const [position, transition] of transitions.entries()) {
    const program = programs.get(transition.program);
    const component = program && findComponent(program, 'function', transition.function);
    const calls = (component?.statements ?? []).filter(({ words: [opcode, target = ''] }) => {
      const [id = '', name] = target.split('/');
      const callee = programs.get(id);
      return (
        opcode === 'call.dynamic' ||
        (opcode === 'call' && callee !== undefined && findComponent(callee, 'function', name) !== undefined)
      );
    });
    const returned = results.splice(results.length - calls.length, calls.length);

    const registers = new Map<string, string | undefined>(
      position === transitions.length - 1 ? inputs.map((input, index) => [`r${index}`, input]) : [],
    );
    for (const [index, { words }] of calls.entries()) {
      const destinations = words.includes('into') ? words.slice(words.indexOf('into') + 1) : [];
      destinations.forEach((register, place) => registers.set(register, returned[index]?.[place]));
    }
    const ports = component ? portsOf(component, 'output') : [];
    results.push(transition.outputs.map((output, index) => output.value ?? registers.get(ports[index]?.operand ?? '')));
  }
  const kinds = transitions.at(-1)?.outputs ?? [];
  return (results.at(-1) ?? []).flatMap((value, index) =>
    kinds[index]?.type === 'future' ? [] : [value ?? `(${kinds[index]?.type})`],
  );
}

/** Every record that a transaction made, in any of its calls. */
export function recordsOf(transitions: Transition[]): string[] {
  return transitions.flatMap(({ outputs }) =>
    outputs.flatMap(({ type, value }) => (type.startsWith('record') && value ? [value] : [])),
  );
}
