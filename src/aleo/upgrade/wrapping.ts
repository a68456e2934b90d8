import { findComponent, linesOf, parseProgram, printProgram, respell, type Program } from '../bytecode/program.js';
import { replaceWords } from '../bytecode/statements.js';

// A deployment's owner is a real signature, so nobody here can deploy or upgrade as a forked program's admin. A wrapped
// constructor does nothing at edition 0, and later takes the owner from a mapping that only the devnet can write.

/** Maps a signer to the address that it stands for. The origin has no such mapping. */
export const OWNERS_MAPPING = 'devnet_impersonated_owners';

const SKIP = 'branch.eq edition 0u16 to devnet_forked';
const LOAD_OWNER = `get.or_use ${OWNERS_MAPPING}[program_owner] program_owner into r0`;
const END = 'position devnet_forked';
const REGISTER = /^r(\d+)(?=$|\.(?!aleo\b))/;

function constructorOf(program: Program): string[] {
  const constructor = findComponent(program, 'constructor');
  return constructor ? linesOf(constructor) : [];
}

function renumbered(word: string, by: number): string {
  return word.replace(REGISTER, (_, number: string) => `r${Number(number) + by}`);
}

function isOwner(word: string, { id }: Program): boolean {
  return word === 'program_owner' || word === `${id}/program_owner`;
}

function withConstructor(program: Program, lines: string[], hasOwners: boolean): Program {
  const mapping = hasOwners ? `mapping ${OWNERS_MAPPING}: key as address.public; value as address.public;` : '';
  const text = `program ${program.id}; ${mapping} constructor: ${lines.map((line) => `${line};`).join(' ')}`;
  const added = [...parseProgram(text, program.origin).components];
  const components = [...program.components]
    .filter(([, { name, kind }]) => kind !== 'mapping' || name !== OWNERS_MAPPING)
    .flatMap((entry) => (entry[1].kind === 'constructor' ? added : [entry]));
  return respell(program, printProgram({ ...program, components: new Map(components) }));
}

export function namesOwner(program: Program): boolean {
  return constructorOf(program).some((line) => line.split(/[ [\]]/).some((word) => isOwner(word, program)));
}

export function isWrapped(program: Program): boolean {
  const lines = constructorOf(program);
  return lines[0] === SKIP && lines.at(-1) === END;
}

/** Whether an upgrade of the program can be impersonated. */
export function hasOwnersMapping(program: Program): boolean {
  return isWrapped(program) && constructorOf(program)[1] === LOAD_OWNER;
}

export function wrapped(program: Program): Program {
  const lines = constructorOf(program);
  if (lines.length === 0 || isWrapped(program)) return program;
  if (!namesOwner(program)) return withConstructor(program, [SKIP, ...lines, END], false);
  const body = lines.map((line) => replaceWords(line, (word) => (isOwner(word, program) ? 'r0' : renumbered(word, 1))));
  return withConstructor(program, [SKIP, LOAD_OWNER, ...body, END], true);
}

/** Gives the program with its own constructor, which is the one to judge and to show. */
export function unwrapped(program: Program): Program {
  if (!isWrapped(program)) return program;
  const lines = constructorOf(program).slice(1, -1);
  if (!hasOwnersMapping(program)) return withConstructor(program, lines, false);
  const restore = (word: string): string => (word === 'r0' ? 'program_owner' : renumbered(word, -1));
  const body = lines.slice(1).map((line) => replaceWords(line, restore));
  return withConstructor(program, body, false);
}

/** A constructor never changes, so a new version is wrapped if the chain's is. */
export function wrappedLike(program: Program, deployed: Program | undefined): Program {
  return deployed && isWrapped(deployed) ? wrapped(program) : program;
}
