// What snarkVM 4.9.1 checks in a deployment, but for grammar and types, which the SDK checks with snarkVM's own code.
import { componentsOf, firstLineOf, type Program } from '../bytecode/program.js';
import { excesses } from './counts.js';
import type { Fault, Lookup } from './fault.js';
import { unavailableSyntax } from './features.js';
import { unmeasurableFutures } from './futures.js';
import { restrictedNames, unreadableNames } from './names.js';
import { missingStructs } from './structs.js';

export interface Circumstances {
  version: number;
  lookUp: Lookup;
  /** The unchanged second deployment of a program without a constructor, which may keep its names. */
  isRepeat?: boolean;
}

/** Whether the rules here already explain why snarkVM's parser, which gives no reason, refuses a program. */
export function breaksParserLimits(program: Program): boolean {
  return unreadableNames(program).length > 0 || excesses(program, Infinity).length > 0;
}

function lackOfFunctions(program: Program): Fault[] {
  if (componentsOf(program, 'function').length > 0) return [];
  return [
    { line: firstLineOf(program), problem: 'it has no function, and a program needs one', fix: 'add a function' },
  ];
}

/** In the order of their lines. */
export function faultsOf(program: Program, { version, lookUp, isRepeat }: Circumstances): Fault[] {
  return [
    ...unreadableNames(program),
    ...(isRepeat ? [] : restrictedNames(program, version)),
    ...lackOfFunctions(program),
    ...excesses(program, version),
    ...unavailableSyntax(program, version),
    ...missingStructs(program, version, lookUp),
    ...unmeasurableFutures(program, version, lookUp),
  ].sort((one, other) => one.line - other.line);
}
