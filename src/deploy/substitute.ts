import { isAddress, type AccountBook, type AccountReference } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import type { Emit } from '../events.js';
import { parseProgram, type Program } from '../programs/bytecode/program.js';
import { replaceWords } from '../programs/bytecode/statements.js';
import { redactKeys } from '../support/words.js';

export type Substitutions = Record<string, AccountReference>;

function replacementFor(old: string, reference: AccountReference, accounts: AccountBook): string {
  const name = String(reference);
  const address = isAddress(name) ? name : accounts.signer(reference).development?.address;
  if (isAddress(old) && address) return address;
  throw new DevnetError('INVALID_SETTINGS', redactKeys(`${old}=${name} is no substitution`), [
    'write OLD=NEW, where OLD is an address, and NEW a development account or an address',
  ]);
}

/** Swaps addresses in memory. The files are not touched. */
export function substitute(
  programs: Program[],
  substitutions: Substitutions,
  accounts: AccountBook,
  emit: Emit,
): Program[] {
  const replacements = new Map(
    Object.entries(substitutions).map(([old, reference]) => [old, replacementFor(old, reference, accounts)]),
  );
  for (const old of replacements.keys()) {
    if (!programs.some((program) => program.text.includes(old)))
      emit({ type: 'warning', message: `${old} is in none of the programs, so nothing is substituted for it` });
  }
  if (replacements.size === 0) return programs;
  return programs.map(({ text, origin }) =>
    parseProgram(
      replaceWords(text, (word) => replacements.get(word) ?? word),
      origin,
    ),
  );
}
