import { asSentBy } from '../aleo/bytecode/impersonation.js';
import {
  componentsOf,
  CREDITS,
  portsOf,
  type Component,
  type Program,
  type ProgramsById,
} from '../aleo/bytecode/program.js';
import type { Statement } from '../aleo/bytecode/statements.js';
import { squeeze } from '../aleo/bytecode/syntax.js';
import { wayPastInCall, waysFor } from '../aleo/interpreter/explain.js';
import { isAddress } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import { redactKeys } from '../support/words.js';

interface Place {
  program: Program;
  component: Component;
}

/** The function that was called, and the signer's address. */
interface Halted {
  subject: string;
  signer: string;
  isImpersonated?: boolean;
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
const FAILED_INSTRUCTION = /Instruction \((.*?);\) at index (\d+) failed: /gs;
const CONDITIONS = /^(is\.eq|and|or)$/;
const WRAPPERS = /^(?:(?:Stack|Substack|Call|Failed to)[\w ]*(?:failed|evaluate): )+/;

const nameOfPlace = ({ program, component }: Place): string => `${program.id}/${component.name}`;

/** Finds the functions and closures that a call can reach. */
function reachableFrom(subject: string, programs: ProgramsById): Place[] {
  const all = [...programs.values()].flatMap((program) =>
    componentsOf(program, 'function', 'closure').map((component) => ({ program, component })),
  );
  const places = new Set(all.filter((place) => nameOfPlace(place) === subject));
  for (const { program, component } of places) {
    for (const [opcode, target = '', , computed = ''] of component.statements.map((each) => each.words)) {
      if (opcode !== 'call' && opcode !== 'call.dynamic') continue;
      const isCalled = (callee: Place): boolean =>
        opcode === 'call'
          ? [target, `${program.id}/${target}`].includes(nameOfPlace(callee))
          : callee.component.kind === 'function' &&
            (!computed.startsWith("'") || computed === `'${callee.component.name}'`);
      for (const callee of all.filter(isCalled)) places.add(callee);
    }
  }
  return [...places];
}

/** Finds the fixed addresses that a failed assertion wanted, also through the conditions that it was given. */
function waysPast({ program, component }: Place, assertion: string[], call: Halted): string[] {
  const { subject, signer, isImpersonated = false } = call;
  if (assertion[0] !== 'assert.eq' || assertion.includes('false')) return [];
  const isNested = !subject.startsWith(`${program.id}/`);
  const deciding = new Set([assertion]);
  for (const words of deciding)
    for (const { words: earlier } of component.statements)
      if (CONDITIONS.test(earlier[0] ?? '') && words.slice(1, 3).includes(earlier.at(-1) ?? '')) deciding.add(earlier);
  return [...deciding].flatMap(([opcode = '', ...operands]) => {
    const address = opcode.endsWith('.eq') ? operands.find(isAddress) : undefined;
    const withSender = operands.some((operand) => operand.startsWith('self.'));
    // A nested call's caller is a program, and a comparison of the signer with its own address has held.
    const isFutile = (isNested && operands.includes('self.caller')) || (withSender && address === signer);
    return address && !isFutile ? waysFor(isImpersonated, wayPastInCall(address, withSender)) : [];
  });
}

/** Finds the statements that the VM may mean. An impersonated call ran a copy, whose registers are not the program's. */
function statementsAt({ program, component }: Place, [, failed = '', index]: string[], call: Halted): Statement[] {
  if (!call.isImpersonated || program.id === CREDITS)
    return component.statements.filter(({ text }) => squeeze(text) === squeeze(failed));
  const { prologue, lines } = asSentBy(component, call.signer);
  const place = portsOf(component, 'input').length + Number(index) - prologue.length;
  return component.statements.filter((_, at) => at === place && squeeze(lines[at] ?? '') === squeeze(failed));
}

/** Gives the target of a dynamic call that failed because the builder did not have that program. */
export function missingTargetIn(failure: string): string | undefined {
  return /External stack for '(\w+\.aleo)' does not exist/.exec(failure)?.[1];
}

/** Says where a call stopped, and why. The VM names no function, so that is found from the instruction. */
export function haltError(call: Halted, programs: ProgramsById, failure: string): DevnetError {
  const { subject } = call;
  const last = [...failure.matchAll(FAILED_INSTRUCTION)].at(-1);
  const rest = last ? failure.slice(last.index + last[0].length) : failure;
  const reason = redactKeys(rest.replace(WRAPPERS, '').replace(/\s*\n\s*/g, ' ')).slice(0, 1000);
  const [, opcodes, cause] = (last ? undefined : PANICS.find(([words]) => words.test(reason))) ?? [];

  const candidates = reachableFrom(subject, programs).flatMap((place) =>
    (last
      ? statementsAt(place, last, call)
      : place.component.statements.filter(({ words }) => opcodes?.test(words[0] ?? ''))
    ).map(({ text, words }) => ({ name: nameOfPlace(place), text, ways: last ? waysPast(place, words, call) : [] })),
  );
  const names = [...new Set(candidates.map(({ name }) => name))];
  const instructions = new Set(last && !call.isImpersonated ? [last[1]] : candidates.map(({ text }) => text));
  const inside = names.length === 0 || names.join() === subject ? '' : ` in ${names.slice(0, 5).join(' or ')}`;
  const at = instructions.size === 1 ? ` at \`${[...instructions].join()}\`` : '';
  const why = cause ? `${cause} (${reason})` : reason;
  const message = `${subject} halted${inside}${at}: ${why}. Nothing was sent`;
  return new DevnetError('INVALID_CALL', message, [...new Set(candidates.flatMap(({ ways }) => ways))], {
    halted: true,
  });
}
