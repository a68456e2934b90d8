import { developmentAccounts, isAddress } from '../../config/accounts.js';
import { componentsOf, CREDITS, findComponent, isProgramId, type Program } from '../bytecode/program.js';
import { describeSlot, storageIn } from '../storage-variables.js';
import type { Stop } from './commands.js';
import type { Slot, Traced } from './environment.js';

export interface Explanation {
  /** One line for each value that led to the failure, nearest first. */
  facts: string[];
  suggestions: string[];
}

type ProgramOf = (id: string) => Program | undefined;

const MAX_FACTS = 8;
const MAX_VALUE_LENGTH = 200;
const SENDER = /^self\.(caller|signer)\b/;
/** The origin of a program's address begins with this. */
export const ADDRESS_OF = 'the address of';

/** Only some operands of a condition decide it: those that are false for an `and` that is, and so on. */
function decidingSources({ origin = '', value, sources = [] }: Traced): Traced[] {
  const [opcode] = origin.split(' ');
  const decisive = { and: 'false', nand: 'false', or: 'true', nor: 'true' }[opcode ?? ''];
  const deciding = sources.filter((source) => source.value === decisive);
  if (decisive && value && deciding.length > 0) return deciding;
  return opcode === 'ternary'
    ? sources.filter((_, index) => index !== (sources[0]?.value === 'true' ? 2 : 1))
    : sources;
}

/** Lists the values that led to the operands, breadth first. */
function causesOf(operands: Traced[]): Traced[] {
  const identityOf = ({ name, origin }: Traced): string => `${name} ${origin}`;
  const causes = new Map(operands.map((each) => [identityOf(each), each]));
  for (const cause of causes.values())
    for (const source of decidingSources(cause))
      if (!causes.has(identityOf(source))) causes.set(identityOf(source), source);
  return [...causes.values()];
}

/** Whether a command could not be followed for an operand that was made from a random number. */
export function awaitsRandom({ operands }: Stop): boolean {
  const unknown = new Set(operands);
  for (const { value, sources = [] } of unknown) if (value === undefined) sources.forEach((each) => unknown.add(each));
  return [...unknown].some(({ origin }) => origin?.startsWith('rand.chacha'));
}

function factOf({ name, value, origin = '', sources, slot }: Traced, programOf: ProgramOf): string {
  const entry = slot && `${slot.program}/${describeSlot(programOf(slot.program), slot.mapping, slot.key ?? '?')}`;
  if (name === '') return `${entry} holds nothing`;
  const shown = value && value.length > MAX_VALUE_LENGTH ? `${value.slice(0, MAX_VALUE_LENGTH)}…` : value;
  const held = `${name} is ${shown ?? 'not known'}`;
  if (slot?.isAbsent) return `${held}, since ${entry} holds nothing`;
  if (slot) return origin.startsWith('contains') ? `${held}, since ${entry} holds a value` : `${held}, from ${entry}`;
  return origin ? `${held}, from ${sources ? `\`${origin}\`` : origin}` : held;
}

function writersOf(slot: Slot, programOf: ProgramOf): string {
  const program = programOf(slot.program);
  const sets = ({ words }: { words: string[] }): boolean =>
    words[0] === 'set' && words[3]?.startsWith(`${slot.mapping}[`) === true;
  const functions = program ? componentsOf(program, 'finalize').filter(({ statements }) => statements.some(sets)) : [];
  const writers = functions.map(({ name }) => name);
  if (findComponent(program, 'constructor')?.statements.some(sets)) writers.push('its constructor');
  const name = storageIn(program, slot.mapping)?.name ?? slot.mapping;
  if (writers.length === 0) return `look at the key: nothing in ${slot.program} writes ${name}`;
  return `check the key, or write it first: ${slot.program}/${name} is written by ${writers.join(', ')}`;
}

function wayToSet({ program, mapping, key }: Slot, programOf: ProgramOf): string[] {
  // The committee's mappings cannot be set, and a storage variable is not set by the name of its mapping.
  const isPlain = program === CREDITS ? mapping === 'account' : !storageIn(programOf(program), mapping);
  if (!key || !isPlain) return [];
  return [`or give it a value: \`aleo-devnet set ${program} ${mapping} ${/^[\w-]+$/.test(key) ? key : 'KEY'} VALUE\``];
}

/** Says how to get past a comparison with an address. `withSender` is whether the other side is the call's sender. */
export function wayPastAddress(address: string, withSender: boolean, isInBytecode = true): string[] {
  const account = developmentAccounts().find((each) => each.address === address);
  if (account) return withSender ? [`send it with --as ${account.index}`] : [];
  if (!isInBytecode) return withSender ? [`sign with the key of ${address}: --as env:VARIABLE`] : [];
  return [
    `swap in a development account with --substitute ${address}=0, from the first deploy on`,
    ...(withSender ? ['or sign with its key: --as env:VARIABLE'] : []),
  ];
}

/** A call, unlike a deployment, can also be sent without the key. */
export function wayPastInCall(address: string, withSender: boolean, isInBytecode = true): string[] {
  const isKeyless = withSender && !developmentAccounts().some((each) => each.address === address);
  const ways = wayPastAddress(address, withSender, isInBytecode);
  return isKeyless
    ? [`send it with --impersonate ${address}`, ...ways.map((way) => way.replace(/^(or )?/, 'or '))]
    : ways;
}

/** In an impersonated call `--as` only pays, so a way that names a signer must also end the impersonation. */
export function waysFor(isImpersonated: boolean, ways: string[]): string[] {
  return isImpersonated ? ways.map((way) => way.replace(/--as \S+$/, '$&, and without --impersonate')) : ways;
}

function waysPast(sides: Traced[]): string[] {
  if (sides.length !== 2 || sides[0]?.value === sides[1]?.value) return [];
  // No account can stand in for a program.
  if (sides.some(({ name, origin }) => isProgramId(name) || origin?.startsWith(ADDRESS_OF))) return [];
  const withSender = sides.some(({ origin = '' }) => SENDER.test(origin));
  return sides.flatMap(({ name, value, origin = '' }) => {
    if (!value || !isAddress(value) || SENDER.test(origin)) return [];
    return wayPastInCall(value, withSender, name === value || origin === 'a constant');
  });
}

/** Says what the operands of a failed command held, where each came from, and what may get past it. */
export function explain(stop: Stop, programOf: ProgramOf): Explanation {
  const causes = causesOf(stop.operands);
  const shown = causes.filter(({ name, value }) => name !== value).slice(0, MAX_FACTS);
  const comparisons = causes.filter(({ origin }) => /^is\.n?eq /.test(origin ?? '')).map(({ sources = [] }) => sources);
  const suggestions = [
    ...shown.flatMap(({ slot }) => (slot?.isAbsent ? [writersOf(slot, programOf), ...wayToSet(slot, programOf)] : [])),
    ...[stop.operands, ...comparisons].flatMap(waysPast),
  ];
  return {
    facts: [...(stop.problem ? [stop.problem] : []), ...shown.map((cause) => factOf(cause, programOf))],
    suggestions: [...new Set(suggestions)],
  };
}
