import { literalOperandsOf } from '../aleo/bytecode/literal-operands.js';
import { labelOf, parseProgram, toProgramId, type Program } from '../aleo/bytecode/program.js';
import { fitLiteral, literalTypeOf } from '../aleo/values/literals.js';
import { InvalidValue } from '../aleo/values/parse.js';
import { developmentAccounts, isAddress, type AccountBook, type AccountReference } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import { warn, type Control } from '../events.js';
import { chooseFrom, redactKeys, quoteForShell } from '../support/words.js';

/** Each key is `OLD` or `PROGRAM:OLD`, where OLD is a literal. An address may be replaced with an account. */
export type Substitutions = Record<string, AccountReference | boolean>;
/** New literals, by `OLD` or `PROGRAM:OLD`. Ids are whole, and literals are spelt as the chain spells them. */
export type AddressSwaps = ReadonlyMap<string, string>;

export function splitKey(key: string): { program?: string; old: string } {
  const [, program, old = key] = /^([\w.]+):(.+)$/s.exec(key) ?? [];
  return { program: program && toProgramId(program), old };
}

export function joinKey(program: string | undefined, old: string): string {
  return program ? `${program}:${old}` : old;
}

function swapOf(key: string, given: AccountReference | boolean, accounts: AccountBook): [key: string, next: string] {
  const { program, old } = splitKey(key);
  const [type, next] = [literalTypeOf(old), String(given)];
  const refusal = (fix: string, why = ''): DevnetError =>
    new DevnetError('INVALID_SETTINGS', redactKeys(`${key}=${next} is no substitution${why}`), [fix]);
  const fit = (side: string, text: string, wanted: string): string => {
    try {
      return isAddress(text) && wanted === 'address' ? text : fitLiteral(text, wanted);
    } catch (error) {
      throw error instanceof InvalidValue ? refusal(error.fix, `: ${side} ${error.message}`) : error;
    }
  };
  if (!type) throw refusal('write OLD=NEW or PROGRAM:OLD=NEW, where OLD is a literal, such as an address or 1440u32');
  const isAccount = type === 'address' && !literalTypeOf(next) && typeof given !== 'boolean';
  const literal = isAccount ? accounts.signer(given).development?.address : next;
  if (!literal) throw refusal('replace an address with a development account or an address');
  return [joinKey(program, fit('OLD', old, type)), fit('NEW', literal, type)];
}

export function swapsOf(substitutions: Substitutions | undefined, accounts: AccountBook): Map<string, string> {
  return new Map(Object.entries(substitutions ?? {}).map(([key, given]) => swapOf(key, given, accounts)));
}

/** Gives only the swaps of one written address for another in all programs. */
export function addressesOf(substitutions: Substitutions | undefined, accounts: AccountBook): Map<string, string> {
  return new Map([...swapsOf(substitutions, accounts)].filter((swap) => swap.every(isAddress)));
}

/** Gives what replaces each address, which may name an account. */
export function accountsIn(substitutions: Substitutions = {}): string[] {
  const ofAddresses = Object.entries(substitutions).filter(([key]) => literalTypeOf(splitKey(key).old) === 'address');
  return ofAddresses.map(([, given]) => String(given));
}

/** Gives every key that would match an operand of these programs. */
export function keysIn(programs: Program[]): Set<string> {
  return new Set(
    programs.flatMap((program) =>
      literalOperandsOf(program).flatMap(({ literal }) => [literal, joinKey(program.id, literal)]),
    ),
  );
}

/** A swap for this program comes before one for all. */
function substituteIn(program: Program, swaps: AddressSwaps, { emit }: Control): Program {
  let [text, copied] = ['', 0];
  const places = new Set<string>();
  for (const { literal, component, statement, start, end } of literalOperandsOf(program)) {
    const next = swaps.get(joinKey(program.id, literal)) ?? swaps.get(literal) ?? literal;
    if (next === literal) continue;
    text += program.text.slice(copied, start) + next;
    copied = end;
    places.add(
      `Substituted ${next} in ${program.id}, ${labelOf(component)}, line ${statement.line}: ${statement.text}`,
    );
  }
  for (const message of places) emit({ type: 'notice', message });
  return places.size > 0 ? parseProgram(text + program.text.slice(copied), program.origin) : program;
}

/** Swaps operands in memory, and tells of each place. The files are not touched. */
export function substitute(programs: Program[], swaps: AddressSwaps, control: Control): Program[] {
  if (swaps.size === 0) return programs;
  const written = keysIn(programs);
  const ids = programs.map(({ id }) => id);
  for (const key of [...swaps.keys()].filter((each) => !written.has(each))) {
    const { program, old } = splitKey(key);
    if (program && !ids.includes(program))
      warn(control, `--substitute ${key} matches no program in the plan; ${chooseFrom(program, ids)}`);
    else if (program) warn(control, `${old} is no operand in ${program}, so nothing is substituted for it`);
    else if (isAddress(old)) warn(control, `${old} is in none of the programs, so nothing is substituted for it`);
    else warn(control, `${old} is an operand in none of the programs, so nothing is substituted for it`);
  }
  return programs.map((program) => substituteIn(program, swaps, control));
}

export function developmentIndexOf(address: string): number | undefined {
  return developmentAccounts().find((account) => account.address === address)?.index;
}

export function substituteFlags(swaps: AddressSwaps): string[] {
  return [...swaps].map(
    ([old, address]) => `--substitute ${quoteForShell(`${old}=${developmentIndexOf(address) ?? address}`)}`,
  );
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
