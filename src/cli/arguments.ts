import { Args, type Interfaces } from '@oclif/core';
import { DevnetError } from '../errors.js';

// Left to itself, oclif takes a missing argument from standard input, which belongs to the script that calls us.

export function optional(description: string): Interfaces.Arg<string | undefined> {
  return Args.string({ description, ignoreStdin: true });
}

export function required(description: string, options?: string[]): Interfaces.Arg<string> {
  return Args.string({ description, options, required: true, ignoreStdin: true });
}

/** All arguments as they were typed. oclif's own `argv` moves a repeated one up to its twin. */
export function positionals(raw: Interfaces.ParserOutput['raw']): string[] {
  return raw.flatMap((token) => (token.type === 'arg' ? [token.input] : []));
}

export function integerIn(text: string, least = -Infinity): number {
  if (/^-?\d+$/.test(text) && Number(text) >= least) return Number(text);
  const fix = least > 0 ? `give a whole number, ${least} or more` : 'give a whole number';
  throw new DevnetError('USAGE', `"${text}" is not a number that fits here`, [fix]);
}

export function creditsIn(text: string): number {
  if (/^\d*\.?\d+$/.test(text)) return Number(text);
  throw new DevnetError('USAGE', `"${text}" is no amount of credits`, ['give a number, such as 100 or 0.5']);
}

/** `PROGRAM NAME VALUE…`, or with the first two in one word as Leo spells them: `PROGRAM/NAME`, `PROGRAM::NAME`. */
export function targetIn(raw: Interfaces.ParserOutput['raw']): [program: string, name: string, values: string[]] {
  const [first = '', ...rest] = positionals(raw);
  const [program = '', name, ...values] = [
    ...(/^([\w.]+)(?:\/|::)(\w+(?:\.length|\[.+\])?)$/.exec(first)?.slice(1) ?? [first]),
    ...rest,
  ];
  // Leo's `execute` takes no program, so there a value follows the first word.
  if (name !== undefined && /^(-?\d|[[{]|aleo1\w{58}$)/.test(name)) {
    throw new DevnetError('USAGE', `A name must follow the program, and ${name} is a value`, [
      `name the program first: PROGRAM ${program} VALUE…`,
    ]);
  }
  if (name !== undefined) return [program, name, values];
  throw new DevnetError('USAGE', 'A name must follow the program', ['write PROGRAM NAME, or PROGRAM/NAME']);
}
