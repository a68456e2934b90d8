import { toProgramId, type Program } from '../aleo/bytecode/program.js';
import { isAddress, type AccountBook } from '../config/accounts.js';
import type { Emit } from '../events.js';
import type { ForkedPrograms } from '../fork/forked.js';
import { chooseFrom } from '../support/words.js';
import { idsNamedIn, idsOf, rename, type Renames } from './rename.js';
import { joinKey, keysIn, splitKey, swapsOf, substitute, substituteFlags, type Substitutions } from './substitute.js';

/** Which programs a plan is about, and in what form. */
export interface Selection {
  /** Program ids to leave out. @default the `skip` of devnet.yaml if no path is given, or else none */
  skip?: string[];
  /**
   * Literals to replace, by `OLD` or `PROGRAM:OLD`, such as `{ '1440u32': '4u32' }`. An address also takes an account.
   * @default those of devnet.yaml and of the start
   */
  substitute?: Substitutions;
  /** Program ids to replace, in their importers too. @default those of devnet.yaml and of the start */
  rename?: Renames;
  /** An endpoint to fetch network dependencies from. @default the `from` of devnet.yaml, or else copies on disk */
  from?: string;
  /** Includes the `dev_dependencies` of the named packages. @default false */
  dev?: boolean;
}

/** The substitutions and renames that a network was started with, as literals and whole ids. */
export interface Remembered {
  /** Holds only addresses that are replaced in all programs, since an older release takes anything else for damage. */
  substitute?: Record<string, string>;
  /** Holds all other substitutions. */
  literals?: Record<string, string>;
  rename?: Renames;
}

/** Adds a start's substitutions and renames to what a network remembers. It gives undefined if there are none. */
export function remember(given: Selection, accounts: AccountBook, before: Remembered = {}): Remembered | undefined {
  const swaps = [...new Map([...Object.entries(swapsIn(before)), ...swapsOf(given.substitute, accounts)])];
  const renames = { ...before.rename, ...Object.fromEntries(idsOf(given.rename)) };
  if (swaps.length === 0 && Object.keys(renames).length === 0) return undefined;
  const literals = swaps.filter((swap) => !swap.every(isAddress));
  return {
    substitute: Object.fromEntries(swaps.filter((swap) => swap.every(isAddress))),
    ...(literals.length > 0 && { literals: Object.fromEntries(literals) }),
    rename: renames,
  };
}

function swapsIn(remembered: Remembered = {}): Record<string, string> {
  return { ...remembered.substitute, ...remembered.literals };
}

/** A selection for a network of ours. What the network remembers fills in what the selection does not say. */
export interface NetworkSelection extends Selection {
  remembered?: Remembered;
}

/** Programs in the form in which they are sent. Plans, and the key of a cached chain, are made from this alone. */
export interface Selected {
  /** Each program comes after those that it imports. Skipped programs are included. */
  programs: Program[];
  skipped: ReadonlySet<string>;
  /** Maps each literal in the files, as `OLD` or `PROGRAM:OLD`, to the one that replaced it. */
  substituted: ReadonlyMap<string, string>;
  /** Those of the programs that come from a fork's origin. */
  forked?: ForkedPrograms;
}

export const NO_PROGRAMS: Selected = { programs: [], skipped: new Set(), substituted: new Map() };

export function unskipped({ programs, skipped }: Selected): Program[] {
  return programs.filter((program) => !skipped.has(program.id));
}

/** The id on the chain of each program that is renamed. */
export function renamedIds({ rename: renames, remembered }: NetworkSelection): Map<string, string> {
  return new Map([...idsOf(remembered?.rename), ...idsOf(renames)]);
}

/** A network's programs come in many deploys, so a remembered entry that these programs do not need is no mistake. */
function mergeRemembered(
  given: Map<string, string>,
  remembered: Record<string, string> = {},
  isUsed: (old: string) => boolean,
): { all: Map<string, string>; recalled: Map<string, string> } {
  const recalled = new Map(Object.entries(remembered).filter(([old]) => !given.has(old) && isUsed(old)));
  const kept = [...given].filter(([old]) => isUsed(old) || !Object.hasOwn(remembered, old));
  return { all: new Map([...recalled, ...kept]), recalled };
}

/** A substitution may name a renamed program by either of its ids. */
function byIdInFile(swaps: [string, string][], renames: Map<string, string>, inFiles: string[]): Map<string, string> {
  const oldIds = new Map([...renames].filter(([, next]) => !inFiles.includes(next)).map(([old, next]) => [next, old]));
  return new Map(
    swaps.map(([key, next]) => {
      const { program, old } = splitKey(key);
      return [joinKey(program && (oldIds.get(program) ?? program), old), next];
    }),
  );
}

/** Applies `substitute`, `rename` and `skip`. Nothing else does. */
export function select(given: Program[], selection: NetworkSelection, accounts: AccountBook, emit: Emit): Selected {
  const { remembered } = selection;
  const named = idsNamedIn(given);
  const ids = mergeRemembered(idsOf(selection.rename), remembered?.rename, (id) => named.includes(id));
  const recallable = Object.fromEntries(byIdInFile(Object.entries(swapsIn(remembered)), ids.all, named));
  const written = keysIn(Object.keys(recallable).length > 0 ? given : []);
  const asked = byIdInFile([...swapsOf(selection.substitute, accounts)], ids.all, named);
  const swaps = mergeRemembered(asked, recallable, (key) => written.has(key));
  const flags = substituteFlags(swaps.recalled);
  for (const [old, next] of ids.recalled) flags.push(`--rename ${old}=${next}`);
  if (flags.length > 0) emit({ type: 'notice', message: `As at the network's start: ${flags.join(' ')}` });
  const programs = rename(substitute(given, swaps.all, { emit }), ids.all, { emit });

  // A renamed program may be skipped by either of its ids.
  const skipped = new Set(selection.skip?.map(toProgramId).map((id) => ids.all.get(id) ?? id));
  const known = idsNamedIn(programs);
  for (const id of [...skipped].filter((each) => !known.includes(each)))
    emit({ type: 'warning', message: `--skip ${id} matches no program in the plan; ${chooseFrom(id, known)}` });
  return { programs, skipped, substituted: swaps.all };
}
