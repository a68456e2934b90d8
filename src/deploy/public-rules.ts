import { firstLineOf, hasConstructor, labelOf, type Program } from '../aleo/bytecode/program.js';
import { opcodeOf } from '../aleo/bytecode/syntax.js';
import { statementsOf } from '../aleo/rules/fault.js';
import { faultsOf } from '../aleo/rules/rules.js';
import { CONSTRUCTOR_VERSION, versionAt, wayToVersion } from '../config/heights.js';
import { NEWEST_VERSION, versionOf } from '../config/versions.js';
import type { RuleContext } from './limits.js';

const NEW_PROOFS_VERSION = versionOf('proofs of version 3');

function refusedLater(program: Program, version: number, lookUp: RuleContext['lookUp']): string[] {
  const later = Array.from({ length: NEWEST_VERSION - version }, (_, index) => version + 1 + index);
  const faultsAt = (each: number): ReturnType<typeof faultsOf> => faultsOf(program, { version: each, lookUp });
  const faults = later.length > 0 ? faultsAt(NEWEST_VERSION) : [];
  const linesByVersion = faults.length > 0 ? later.map((each) => faultsAt(each).map(({ line }) => line)) : [];
  return faults.map(({ line, problem, fix }) => {
    const from = later[linesByVersion.findIndex((lines) => lines.includes(line))];
    const warning = `Public networks refuse this since V${from}: ${program.origin}:${line}: ${problem}.`;
    return fix ? `${warning}\n  ${fix}` : warning;
  });
}

/** A proof's version is checked when the call runs, so such a program deploys, and its calls are rejected. */
function unverifiableProofs(program: Program, version: number, heights: number[]): string[] {
  return statementsOf(program).flatMap((statement) => {
    const { words, line, component } = statement;
    if (!opcodeOf(statement).startsWith('snark.verify')) return [];
    const subject = `${program.origin}:${line}: ${labelOf(component)} verifies a proof of version ${parseInt(words[2] ?? '')}`;
    if (/^[12]u8$/.test(words[2] ?? ''))
      return `${subject}. Since V${NEW_PROOFS_VERSION}, public networks take only version 3, and reject such a call.`;
    if (words[2] !== '3u8' || version >= NEW_PROOFS_VERSION) return [];
    return `${subject}, so V${version} rejects such a call.\n  ${wayToVersion(heights, NEW_PROOFS_VERSION)}`;
  });
}

/** Warns of what this chain takes, and today's public networks would not. */
export function publicWarnings(program: Program, isNew: boolean, context: RuleContext): string[] {
  const { consensusHeights: heights, height, lookUp } = context;
  const version = versionAt(heights, height);
  const lacksConstructor = `Public networks refuse this since V${CONSTRUCTOR_VERSION}: ${program.origin}:${firstLineOf(program)}: it has no constructor.`;
  return [
    ...(isNew && !hasConstructor(program) ? [lacksConstructor] : []),
    ...refusedLater(program, version, lookUp),
    ...unverifiableProofs(program, version, heights),
  ];
}

/** Gives a warning if a chain has left our table of versions behind. */
export function unknownRulesWarning(version: number): string | undefined {
  if (version <= NEWEST_VERSION) return undefined;
  return `The chain is at V${version}, and the plan knows rules and fees up to V${NEWEST_VERSION}`;
}
