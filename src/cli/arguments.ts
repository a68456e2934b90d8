import { Args, type Interfaces } from '@oclif/core';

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
