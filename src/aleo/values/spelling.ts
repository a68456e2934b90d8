import { fitLiteral, literalTypeOf, MODULI } from './literals.js';
import { parseNumber, STRING } from './parse.js';

// A mapping's entry is known by the text of its key, so each value must have one spelling.

/** Strings are matched too, so that what is inside one is passed over. */
const PROGRAM_IDS = new RegExp(String.raw`${STRING}|(\w+\.aleo)`, 'g');
const LITERALS = new RegExp(String.raw`${STRING}|([^\s{}[\],:"]+)(?=\s*(?:[,}\]]|$))`, 'g');

export function programIdsIn(text: string): string[] {
  return text.includes('.aleo') ? [...text.matchAll(PROGRAM_IDS)].flatMap(([, id]) => id ?? []) : [];
}

/** A program's id stands for its address, and only the address is stored. */
export async function withAddresses(text: string, addressOf: (programId: string) => Promise<string>): Promise<string> {
  const addresses = new Map<string, string>();
  for (const id of new Set(programIdsIn(text))) addresses.set(id, await addressOf(id));
  return addresses.size === 0 ? text : text.replace(PROGRAM_IDS, (found) => addresses.get(found) ?? found);
}

/** A node takes more than `fitValue` does: numbers over their modulus, and underscores in an address or a signature. */
export function asNodeReads(text: string): string {
  return text.replace(LITERALS, (found) => {
    if (/^(aleo|sign)1\w+$/.test(found)) return found.replaceAll('_', '');
    const number = parseNumber(found);
    const modulus = number && MODULI[number.type];
    return modulus ? `${number.amount % modulus}${number.type}` : found;
  });
}

/** Spells each literal as the chain does, but for a program's id. It throws `InvalidValue` for one that is invalid. */
export function respelled(text: string): string {
  return asNodeReads(text).replace(LITERALS, (found) => {
    const type = literalTypeOf(found);
    return type ? fitLiteral(found, type) : found;
  });
}
