import { splitVisibility } from '../values/parse.js';
import type { Visibility } from '../values/types.js';
import type { Statement } from './statements.js';

/** The opcodes without a dot, which are also the ones that could pass for a name. */
export const PLAIN_OPCODES = `abs add and async call cast div double gt gte inv lt lte mod mul nand neg nor not or pow
  rem shl shr square sqrt sub ternary xor`.split(/\s+/);

/** An opcode whose first part is one of these runs on the chain only. */
export const COMMANDS = ['await', 'branch', 'contains', 'get', 'position', 'rand', 'remove', 'set'];

export function opcodeOf({ words }: Statement): string {
  return words[0] ?? '';
}

export function isPort(statement: Statement): boolean {
  return ['input', 'output'].includes(opcodeOf(statement));
}

export function isCommand(statement: Statement): boolean {
  const opcode = opcodeOf(statement);
  return opcode !== 'get.record.dynamic' && COMMANDS.includes(opcode.replace(/\..*/, ''));
}

/** The values that a statement names, without its labels, callee, mappings and types. */
export function operandsOf({ words: [opcode = '', ...rest] }: Statement): string[] {
  if (opcode === 'position') return [];
  const end = rest.findIndex((word) => ['as', '(as', 'to'].includes(word));
  return rest
    .slice(opcode === 'call' || opcode === 'async' ? 1 : 0, end < 0 ? undefined : end)
    .map((word) => /^(?!r\d+[.[]|aleo::|")[^[]+\[(.+)\]$/.exec(word)?.[1] ?? word);
}

/** The types that a statement spells out, with their visibility. */
export function typesIn({ words }: Statement): string[] {
  const start = words.findIndex((word) => word === 'as' || word.startsWith('('));
  return (start < 0 ? [] : words.slice(start))
    .map((word) => word.replace(/^\(|\)$/g, ''))
    .filter((word) => !/^(as|into|r\d+|)$/.test(word));
}

/** Reads a type as bytecode writes it. `element` is what its arrays hold, and `lengths` begins with the innermost. */
export function parseType(type: string): { element: string; lengths: number[]; visibility?: Visibility } {
  const [bare, visibility] = splitVisibility(type);
  const lengths = [...bare.matchAll(/; (\d+)u32\]/g)].map(([, length]) => Number(length));
  return { element: bare.replace(/^\[+|;.*$/g, ''), lengths, visibility };
}

export const withoutVisibility = (type: string): string => splitVisibility(type)[0];
export const elementOf = (type: string): string => parseType(type).element;

/** Splits `token.aleo/Coin` or `token.aleo/Coin.record`. A local name has no program. */
export function locatorOf(word: string): { program?: string; name: string } {
  const [, program, name = ''] = /^(?:(\w+\.aleo)\/)?(\w*)/.exec(word) ?? [];
  return { program, name };
}

/** The VM spaces some commands in its own way, so their texts are compared without spaces. */
export function squeeze(command: string): string {
  return command.replace(/\s/g, '');
}
