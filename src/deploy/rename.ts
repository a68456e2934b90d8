import { CREDITS, isProgramId, nameOf, parseProgram, toProgramId, type Program } from '../aleo/bytecode/program.js';
import { replaceWords } from '../aleo/bytecode/statements.js';
import { DevnetError } from '../errors.js';
import { warn, type Control } from '../events.js';
import { chooseFrom, redactKeys } from '../support/words.js';

/** New program ids, by the old ones. `.aleo` may be left out of both. */
export type Renames = Record<string, string>;

const PROGRAM_ID = /(?<![\w.])\w+\.aleo\b/g;

function refusal(problem: string, fix: string): DevnetError {
  return new DevnetError('INVALID_SETTINGS', redactKeys(problem), [fix]);
}

export function idsOf(renames: Renames = {}): Map<string, string> {
  return new Map(
    Object.entries(renames).map(([old, next]) => {
      const ids = [toProgramId(old), toProgramId(String(next))] as const;
      if (ids.includes(CREDITS)) throw refusal(`${old}=${next} is no renaming`, `${CREDITS} is part of every chain`);
      if (isProgramId(ids[1])) return ids;
      const fix = 'use up to 31 lowercase letters, digits and underscores, a letter first';
      throw refusal(`${next} is no program id`, fix);
    }),
  );
}

/** The programs' own ids, and those that they import. */
export function idsNamedIn(programs: Program[]): string[] {
  return [...new Set(programs.flatMap((program) => [program.id, ...program.imports]))];
}

/** Gives programs other ids in memory, wherever they are named. The files are not touched. */
export function rename(programs: Program[], ids: ReadonlyMap<string, string>, control: Control): Program[] {
  if (ids.size === 0) return programs;
  const named = idsNamedIn(programs);
  for (const old of ids.keys()) {
    if (!named.includes(old))
      warn(control, `${old} is in none of the programs, so it is not renamed; ${chooseFrom(old, named)}`);
    for (const { id } of programs.filter(({ text }) => text.includes(`'${nameOf(old)}'`))) {
      const message = `${id} has the identifier '${nameOf(old)}', which is not renamed: a dynamic call by it still reaches ${old}`;
      warn(control, message);
    }
  }

  const owners = new Map<string, string>();
  for (const old of named) {
    const id = ids.get(old) ?? old;
    const other = owners.get(id);
    if (other) throw refusal(`${other} and ${old} would both be ${id}`, 'give each program an id of its own');
    owners.set(id, old);
  }
  const replace = (word: string): string => word.replace(PROGRAM_ID, (id) => ids.get(id) ?? id);
  return programs.map(({ text, origin }) => parseProgram(replaceWords(text, replace), origin));
}
