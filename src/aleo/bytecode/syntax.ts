import type { Statement } from './statements.js';

/** The opcodes without a dot, which are also the ones that could pass for a name. */
export const PLAIN_OPCODES = `abs add and async call cast div double gt gte inv lt lte mod mul nand neg nor not or pow
  rem shl shr square sqrt sub ternary xor`.split(/\s+/);

/** What runs on the chain only, by the opcode's first part. */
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

export function withoutVisibility(type: string): string {
  return type.replace(/\.(constant|public|private)$/, '');
}

/** What a type holds, once its visibility and all array brackets are gone. */
export function elementOf(type: string): string {
  return withoutVisibility(type).replace(/^\[+|;.*$/g, '');
}

/** Innermost first. */
export function arrayLengthsOf(type: string): number[] {
  return [...type.matchAll(/; (\d+)u32\]/g)].map(([, length]) => Number(length));
}

/** Splits `token.aleo/Coin` or `token.aleo/Coin.record`. A local name has no program. */
export function locatorOf(word: string): { program?: string; name: string } {
  const [, program, name = ''] = /^(?:(\w+\.aleo)\/)?(\w*)/.exec(word) ?? [];
  return { program, name };
}
