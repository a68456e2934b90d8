import { firstLineOf, hasConstructor, nameOf, type Program } from '../aleo/bytecode/program.js';
import type { Fault, Lookup } from '../aleo/rules/fault.js';
import { faultsOf } from '../aleo/rules/rules.js';
import type { Refusal } from '../aleo/upgrade/refusal.js';
import { CONSTRUCTOR_VERSION, START_AFRESH, versionAt, wayToVersion } from '../config/heights.js';
import { versionOf } from '../config/versions.js';

const FREE_NAME_LENGTH = 10;

/** Every name costs one credit, and ten times more for each character under ten. This is the excess, in microcredits. */
export function nameSurcharge(id: string): number {
  return (10 ** Math.max(0, FREE_NAME_LENGTH - nameOf(id).length) - 1) * 1_000_000;
}

export interface RuleContext {
  consensusHeights: number[];
  /** The chain's height when the transaction is sent. */
  height: number;
  lookUp: Lookup;
}

export function refusalFor(program: Program, fault: Fault, heights: number[]): Refusal {
  const { line, problem, fix, allowedFrom, allowedUntil } = fault;
  const older = `or hold a fresh chain at V${allowedUntil}: ${START_AFRESH} --consensus-version ${allowedUntil}`;
  const given = (...ways: (string | 0 | undefined)[]): string[] => ways.filter((each) => typeof each === 'string');
  return {
    reason: `${program.origin}:${line}: ${problem}.`,
    suggestions: given(allowedFrom && wayToVersion(heights, allowedFrom), fix, allowedUntil && older),
    elsewhere: given(allowedFrom && `wait until the chain is at V${allowedFrom}`, fix),
  };
}

/** Lists the engine's rules that a program breaks. A `repeat` is a second deployment without a constructor. */
export function limitsBroken(
  program: Program,
  kind: 'new' | 'upgrade' | 'repeat',
  ruleContext: RuleContext,
): Refusal[] {
  const { consensusHeights: heights, height, lookUp } = ruleContext;
  const faults = faultsOf(program, { version: versionAt(heights, height), lookUp, isRepeat: kind === 'repeat' });
  const refusals = faults.map((fault) => refusalFor(program, fault, heights));
  if (kind === 'new' && !hasConstructor(program) && versionAt(heights, height + 1) >= CONSTRUCTOR_VERSION) {
    refusals.push({
      reason: `${program.origin}:${firstLineOf(program)}: it has no constructor, which a new program needs from V${CONSTRUCTOR_VERSION} on.`,
      suggestions: [`land it before V9 on a fresh chain: ${START_AFRESH} --deploy PATH`],
      elsewhere: ['give it a constructor'],
    });
  }
  return refusals;
}

/** At this version, validators abort ordinary deployments. */
export const ABORTING_VERSION = versionOf('synthesis limit for a block');

export const ABORTING_WARNING = `At V${ABORTING_VERSION}, validators abort ordinary deployments; use V17 or V19, or the devnode`;
