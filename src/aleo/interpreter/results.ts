import type { Program } from '../bytecode/program.js';

/** A value is text in the chain's spelling. One that cannot be known before its block is made is undefined. */
export type Value = string | undefined;

/** The instruction halts the program. */
export const HALT = Symbol('halt');
/** Only an engine can tell whether the instruction halts. */
export const MAY_HALT = Symbol('may halt');

export type Result = Value | typeof HALT | typeof MAY_HALT;

/** An instruction that only the builder can compute. Its JSON is the key under which its answer is kept. */
export interface Computation {
  opcode: string;
  operands: string[];
  type: string;
}

/** What an instruction can see beyond its operands. */
export interface Scope {
  /** The program that the instruction is in. */
  program: Program;
  programOf(id: string): Program | undefined;
  /** The consensus version of the block. */
  version: number;
  /** Gives null if it halts, and undefined until the SDK has answered. The commands are then run again. */
  compute(computation: Computation): Value | null;
}

export function computed(scope: Scope, opcode: string, operands: string[], type: string): Value | typeof HALT {
  const answer = scope.compute({ opcode, operands, type });
  return answer === null ? HALT : answer;
}
