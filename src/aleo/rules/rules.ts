// These are snarkVM 4.12's checks of a deployment. The SDK checks grammar and types, with snarkVM's own code.
import { componentsOf, firstLineOf, type Program } from '../bytecode/program.js';
import { excesses } from './counts.js';
import type { Fault, Lookup } from './fault.js';
import { unavailableSyntax } from './features.js';
import { unmeasurableFutures } from './futures.js';
import { restrictedNames, unreadableNames } from './names.js';
import { missingStructs } from './structs.js';
import { oversizedTypes } from './type-sizes.js';

const NO_FUNCTION = { problem: 'it has no function, and a program needs one', fix: 'add a function' };

interface Deployment {
  version: number;
  lookUp: Lookup;
  /** A program without a constructor is deployed again unchanged, and so may keep its names. */
  isRepeat?: boolean;
}

/** Whether the rules here already explain why snarkVM's parser, which gives no reason, refuses a program. */
export function breaksParserLimits(program: Program): boolean {
  return unreadableNames(program).length > 0 || excesses(program, Infinity).length > 0;
}

/** Lists a program's faults in the order of their lines. */
export function faultsOf(program: Program, { version, lookUp, isRepeat }: Deployment): Fault[] {
  return [
    ...unreadableNames(program),
    ...(isRepeat ? [] : restrictedNames(program, version)),
    ...(componentsOf(program, 'function').length > 0 ? [] : [{ line: firstLineOf(program), ...NO_FUNCTION }]),
    ...excesses(program, version),
    ...unavailableSyntax(program, version),
    ...missingStructs(program, version, lookUp),
    ...unmeasurableFutures(program, version, lookUp),
    ...oversizedTypes(program, version, lookUp),
  ].sort((one, other) => one.line - other.line);
}
