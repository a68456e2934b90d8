import { versionOf } from '../../config/versions.js';
import type { Program } from '../bytecode/program.js';
import type { Computation, Value } from './instructions.js';

/** From this version a block has a time. */
export const CLOCK_VERSION = versionOf('block.timestamp');

/** A program as the chain holds it. */
export interface Deployment {
  program: Program;
  edition: number;
  /** It is unknown for a program that the SDK has not printed, and so are the checksums of its components. */
  checksum(): Value;
  /** Gives null for a program from before V9, which has no owner. */
  owner(): Value | null;
}

/** What commands can see of the chain. Each answer is null for what is absent, and undefined for what is not known. */
export interface Environment {
  height: number;
  /** The block's time, in seconds. */
  timestamp?: number;
  version: number;
  networkId: number;
  /** A mapping's slot is named `program.aleo/mapping[key]`. */
  read(slot: string): Value | null;
  deployment(programId: string): Deployment | null | undefined;
  /** Gives null if the instruction halts. */
  compute(computation: Computation): Value | null;
}

/** A mapping's entry. */
export interface Slot {
  program: string;
  mapping: string;
  key: Value;
}

export function slotName({ program, mapping, key }: Slot): string {
  return `${program}/${mapping}[${key}]`;
}

/** A value, with where it came from. */
export interface Traced {
  /** The operand that named it. */
  name: string;
  value: Value;
  /** The words for an input's origin, or the command that made the value. */
  origin?: string;
  /** The operands of that command. */
  sources?: Traced[];
  /** The entry that the command read. */
  slot?: Slot & { isAbsent: boolean };
}

/** A command cannot go on. The message, if there is one, says what its operands do not. */
export class Failure extends Error {}
