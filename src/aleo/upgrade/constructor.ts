import { findComponent, type Program } from '../bytecode/program.js';
import { runCommands, type Environment, type Run } from '../interpreter/commands.js';

export type ConstructorContext = Environment & { edition: number; owner: string };

/** Runs a constructor as far as its values can be known. */
export function runConstructor(program: Program, context: ConstructorContext): Run {
  return runCommands(program, findComponent(program, 'constructor'), context);
}
