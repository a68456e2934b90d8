import { findComponent, type Component, type Program } from '../aleo/bytecode/program.js';
import { DevnetError } from '../errors.js';
import { redactKeys } from '../support/words.js';

interface Place {
  program: Program;
  component: Component;
}

/** The VM's words for a panic, the instructions that can cause it, and what people call it. */
const PANICS: [words: RegExp, opcodes: RegExp, cause: string][] = [
  [/subtraction failed on: \d+u/, /^sub$/, 'underflow'],
  [/subtraction/, /^sub$/, 'overflow'],
  [/addition/, /^add$/, 'overflow'],
  [/multiplication/, /^mul$/, 'overflow'],
  [/(division|remainder|modulus).* and 0[iu]|divi.* by zero/i, /^(div|rem|mod)(\.w)?$/, 'division by zero'],
  [/division|remainder/, /^(div|rem)$/, 'overflow'],
  [/power/, /^pow$/, 'overflow'],
  [/negation/, /^neg$/, 'overflow'],
  [/absolute/, /^abs$/, 'overflow'],
  [/shift/i, /^sh[lr]$/, 'shift out of range'],
];
const FAILED_INSTRUCTION = /Instruction \((.*?);\) at index \d+ failed: /gs;
const WRAPPERS = /^(?:(?:Stack|Substack|Call|Failed to)[\w ]*(?:failed|evaluate): )+/;

/** The functions and closures that a call can reach. */
function reachableFrom(root: Place, programs: ReadonlyMap<string, Program>): Place[] {
  const places = new Map([[root.component, root]]);
  for (const { program, component } of places.values()) {
    for (const [opcode, target = '', , computed = ''] of component.statements.map((each) => each.words)) {
      const [id, name] = target.includes('/') ? target.split('/') : [program.id, target];
      const isCalled = (other: Program, { kind, name: its }: Component): boolean =>
        opcode === 'call'
          ? other.id === id && its === name && ['function', 'closure'].includes(kind)
          : kind === 'function' && (!computed.startsWith("'") || computed === `'${its}'`);
      if (opcode !== 'call' && opcode !== 'call.dynamic') continue;
      for (const other of programs.values())
        for (const each of other.components.values())
          if (isCalled(other, each)) places.set(each, { program: other, component: each });
    }
  }
  return [...places.values()];
}

/** The program that a dynamic call went for, and the builder did not have. */
export function missingTargetIn(failure: string): string | undefined {
  return /External stack for '(\w+\.aleo)' does not exist/.exec(failure)?.[1];
}

/** Says where a call stopped, and why. The VM names no function, so that is found from the instruction. */
export function haltError(
  program: Program,
  functionName: string,
  programs: ReadonlyMap<string, Program>,
  failure: string,
): DevnetError {
  const subject = `${program.id}/${functionName}`;
  const last = [...failure.matchAll(FAILED_INSTRUCTION)].at(-1);
  const rest = last ? failure.slice(last.index + last[0].length) : failure;
  const reason = redactKeys(rest.replace(WRAPPERS, '').replace(/\s*\n\s*/g, ' ')).slice(0, 1000);
  const [, opcodes, cause] = (last ? undefined : PANICS.find(([words]) => words.test(reason))) ?? [];

  const squeeze = (text: string): string => text.replace(/\s/g, '');
  const component = findComponent(program, 'function', functionName);
  const suspects = (component ? reachableFrom({ program, component }, programs) : []).flatMap((place) =>
    place.component.statements
      .filter(({ text, words }) => (last ? squeeze(text) === squeeze(last[1] ?? '') : opcodes?.test(words[0] ?? '')))
      .map(({ text }) => ({ name: `${place.program.id}/${place.component.name}`, text })),
  );
  const names = [...new Set(suspects.map(({ name }) => name))];
  const instructions = new Set(last ? [last[1]] : suspects.map(({ text }) => text));
  const inside = names.length === 0 || names.join() === subject ? '' : ` in ${names.slice(0, 5).join(' or ')}`;
  const at = instructions.size === 1 ? ` at \`${[...instructions].join()}\`` : '';
  const why = cause ? `${cause} (${reason})` : reason;
  return new DevnetError('INVALID_CALL', `${subject} halted${inside}${at}: ${why}. Nothing was sent`, [], {
    halted: true,
  });
}
