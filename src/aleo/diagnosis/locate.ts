import { componentsOf, findComponent, labelOf, type Component, type Program } from '../bytecode/program.js';
import type { Statement } from '../bytecode/statements.js';
import { opcodeOf } from '../bytecode/syntax.js';

export interface Place {
  component: Component;
  /** There is none if the component as a whole is at fault. */
  statement?: Statement;
}

const WELL_FORMED_INPUT = /^input r\d+ as .+\.(public|future)$/;
const FILLERS = new Map([
  ['mapping', ['key as u8.public;', 'value as u8.public;']],
  ['struct', ['filler as u8;']],
  ['record', ['owner as address.private;']],
  ['closure', ['input r0 as u8;']],
]);

/** Finds the least number from 0 to `last` that fails, given that `last` does. */
async function firstFailing(last: number, fails: (amount: number) => Promise<boolean>): Promise<number> {
  let [low, high] = [0, last];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (await fails(middle)) high = middle;
    else low = middle + 1;
  }
  return high;
}

/** Prints a component's first statements, filled up to the least that the grammar asks for. */
function cut(component: Component, amount: number): string {
  const { kind } = component;
  const kept = component.statements.slice(0, amount);
  const lines = kept.map((statement) => statement.source);
  lines.push(...(FILLERS.get(kind) ?? []).slice(amount));
  const needsBody = ['closure', 'finalize', 'constructor'].includes(kind);
  if (needsBody && kept.every((statement) => opcodeOf(statement) === 'input')) lines.push('assert.eq true true;');
  return `${labelOf(component)}:\n${lines.join('\n')}\n`;
}

/** Puts each component after all that it may refer to. A finalize block stays where it is among the functions. */
function inDependencyOrder(program: Program): Component[] {
  return [
    ...componentsOf(program, 'mapping', 'struct', 'record'),
    ...componentsOf(program, 'closure'),
    ...componentsOf(program, 'view'),
    ...componentsOf(program, 'constructor'),
    ...componentsOf(program, 'function', 'finalize'),
  ];
}

/** Prints the program up to a statement of one component. Later functions stay, empty, since a program needs one. */
function upTo(program: Program, components: Component[], index: number, amount = Infinity): string {
  const parts = components.map((component, position) => {
    const { kind, name, statements } = component;
    if (position <= index) return cut(component, Math.min(position < index ? Infinity : amount, statements.length));
    // An `async` is checked against the inputs of its finalize block.
    const isAwaited = kind === 'finalize' && findComponent(program, 'function', name) === components[index];
    if (!isAwaited) return kind === 'function' ? cut(component, 0) : '';
    return cut({ ...component, statements: statements.filter(({ text }) => WELL_FORMED_INPUT.test(text)) }, Infinity);
  });
  const filler = components.some(({ kind }) => kind === 'function') ? [] : ['function filler:'];
  return [...program.head.map(({ source }) => source), ...parts, ...filler].join('\n');
}

/**
 * Finds the statement at which snarkVM gives up, by halving: its errors seldom name a place, but it stops at the first.
 * It gives undefined if the failure lies outside every component.
 */
export async function locate(program: Program, fails: (text: string) => Promise<boolean>): Promise<Place | undefined> {
  const components = inDependencyOrder(program);
  const failsWith = (amount: number): Promise<boolean> => fails(upTo(program, components, amount - 1));
  const index = (await firstFailing(components.length + 1, failsWith)) - 1;
  const component = components[index];
  if (!component) return undefined;
  const { statements } = component;
  const amount = await firstFailing(statements.length, (each) => fails(upTo(program, components, index, each)));
  return { component, statement: statements[amount - 1] };
}
