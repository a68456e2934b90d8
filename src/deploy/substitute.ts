import { parseProgram, type Program } from '../aleo/bytecode/program.js';
import { replaceWords } from '../aleo/bytecode/statements.js';
import { developmentAccounts, isAddress, type AccountBook, type AccountReference } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import { warn, type Control } from '../events.js';
import { redactKeys } from '../support/words.js';

export type Substitutions = Record<string, AccountReference>;
/** New addresses, by the old ones. */
export type AddressSwaps = ReadonlyMap<string, string>;

function replacementFor(old: string, reference: AccountReference, accounts: AccountBook): string {
  const name = String(reference);
  const address = isAddress(name) ? name : accounts.signer(reference).development?.address;
  if (isAddress(old) && address) return address;
  throw new DevnetError('INVALID_SETTINGS', redactKeys(`${old}=${name} is no substitution`), [
    'write OLD=NEW, where OLD is an address, and NEW a development account or an address',
  ]);
}

export function addressesOf(substitutions: Substitutions | undefined, accounts: AccountBook): Map<string, string> {
  const entries = Object.entries(substitutions ?? {});
  return new Map(entries.map(([old, reference]) => [old, replacementFor(old, reference, accounts)]));
}

/** Swaps addresses in memory. The files are not touched. */
export function substitute(programs: Program[], swaps: AddressSwaps, control: Control): Program[] {
  for (const old of swaps.keys()) {
    if (!programs.some((program) => program.text.includes(old)))
      warn(control, `${old} is in none of the programs, so nothing is substituted for it`);
  }
  if (swaps.size === 0) return programs;
  const swap = (word: string): string => swaps.get(word) ?? word;
  return programs.map(({ text, origin }) => parseProgram(replaceWords(text, swap), origin));
}

export function developmentIndexOf(address: string): number | undefined {
  return developmentAccounts().find((account) => account.address === address)?.index;
}

export function substituteFlags(swaps: AddressSwaps): string[] {
  return [...swaps].map(([old, address]) => `--substitute ${old}=${developmentIndexOf(address) ?? address}`);
}

/** Swaps do not chain, so a further one for an address that was itself put in must name the address in the file. */
export function byOriginalAddress(further: AddressSwaps, substituted: AddressSwaps): AddressSwaps {
  return new Map(
    [...further].flatMap(([address, wanted]) => {
      const written = [...substituted].filter(([, put]) => put === address).map(([old]) => old);
      return (written.length > 0 ? written : [address]).map((old) => [old, wanted] as const);
    }),
  );
}
