import { CONSTRUCTOR_VERSION, versionAt, wayToVersion } from '../config/heights.js';
import { hasConstructor, nameOf, printProgram, type Program } from '../programs/bytecode/program.js';
import type { Refusal } from '../programs/upgrade/refusal.js';

const MAX_IMPORTS = 64;
const SIZE_LIMITS = [
  { fromVersion: 1, bytes: 100_000 },
  { fromVersion: 14, bytes: 512_000 },
  { fromVersion: 16, bytes: 2_048_000 },
];
const FREE_NAME_LENGTH = 10;

/** Every name costs one credit, and ten times more for each character under ten. This is the excess, in microcredits. */
export function nameSurcharge(id: string): number {
  return (10 ** Math.max(0, FREE_NAME_LENGTH - nameOf(id).length) - 1) * 1_000_000;
}

/** What the engine has against a program itself, when it is sent at `height`. */
export function limitsBroken(program: Program, isNew: boolean, heights: number[], height: number): Refusal[] {
  const version = versionAt(heights, height);
  const refusals: Refusal[] = [];
  const size = printProgram(program).length;
  const limit = SIZE_LIMITS.findLast((each) => each.fromVersion <= version)?.bytes ?? 0;
  if (size > limit) {
    const roomier = SIZE_LIMITS.find((each) => each.bytes >= size);
    refusals.push({
      reason: `It has ${size} bytes, and V${version} allows ${limit}.`,
      suggestions: [roomier ? wayToVersion(heights, roomier.fromVersion) : 'split the program in two'],
    });
  }
  if (program.imports.length > MAX_IMPORTS) {
    refusals.push({
      reason: `It has ${program.imports.length} imports, and the limit is ${MAX_IMPORTS}.`,
      suggestions: ['import fewer programs'],
    });
  }
  if (hasConstructor(program) && version < CONSTRUCTOR_VERSION) {
    refusals.push({
      reason: `It has a constructor, which V${version} does not allow.`,
      suggestions: [wayToVersion(heights, CONSTRUCTOR_VERSION)],
    });
  }
  if (isNew && !hasConstructor(program) && versionAt(heights, height + 1) >= CONSTRUCTOR_VERSION) {
    refusals.push({
      reason: `It has no constructor, which a new program needs from V${CONSTRUCTOR_VERSION} on.`,
      suggestions: [
        'land it before V9 on a fresh chain: `aleo-devnet stop`, then `aleo-devnet start --clear-storage --deploy PATH`',
      ],
    });
  }
  return refusals;
}

/** At this version, validators abort ordinary deployments. */
export const ABORTING_VERSION = 18;

export const ABORTING_WARNING = `At V${ABORTING_VERSION}, validators abort ordinary deployments; use V17 or V19, or the devnode`;
