import { fitValue, typeOfValue } from '../aleo/values/fit.js';
import { literal, LITERAL_BITS, type Member, type ValueInput, type ValueType } from '../aleo/values/types.js';
import type { Builder, ProgramCopy } from '../builder/protocol.js';
import { DevnetError, hasCode } from '../errors.js';
import { chooseFrom } from '../support/words.js';

export interface HashOptions {
  /** The type of the result. A `.native` hash gives an array of booleans. @default 'field' */
  to?: string;
  /** A scalar, which makes the result a commitment in place of a hash. */
  randomizer?: ValueInput;
}

const COMMITTING = ['bhp256', 'bhp512', 'bhp768', 'bhp1024', 'ped64', 'ped128'];
const BITWISE = ['keccak256', 'keccak384', 'keccak512', 'sha3_256', 'sha3_384', 'sha3_512'];
const OPCODES = [
  ...[...COMMITTING, ...BITWISE, 'psd2', 'psd4', 'psd8'].map((name) => `hash.${name}`),
  ...BITWISE.map((name) => `hash.${name}.native`),
  ...COMMITTING.map((name) => `commit.${name}`),
].flatMap((opcode) => [opcode, `${opcode}.raw`]);

const UNPARSED_FIXES = [
  'check that each group, address and signature is a real one, and that no string has an unknown escape',
  'keep a struct to 32 members and an array to 2048 elements, and name no member by a keyword, such as key or record',
];

function usage(message: string, fix: string): DevnetError {
  return new DevnetError('INVALID_CALL', message, [fix]);
}

/** Takes Leo's names too, such as Poseidon2 and Pedersen64. */
function opcodeOf(algorithm: string, commits: boolean): string {
  const name = String(algorithm).toLowerCase().replace('poseidon', 'psd').replace('pedersen', 'ped');
  const opcode = /^(hash|commit)\./.test(name) ? name : `${commits ? 'commit' : 'hash'}.${name}`;
  const family = OPCODES.filter((each) => each.startsWith(opcode.slice(0, 4)));
  if (!family.includes(opcode)) {
    const names = family.map((each) => each.replace(/^hash\./, ''));
    throw usage(`There is no instruction ${opcode}`, chooseFrom(opcode.replace(/^hash\./, ''), names));
  }
  if (opcode.startsWith('commit') === commits) return opcode;
  throw commits
    ? usage(`${opcode} takes no randomizer`, 'leave it out, or name a commitment, such as commit.bhp256')
    : usage(`${opcode} needs a randomizer`, 'give one, as in --randomizer 7scalar');
}

function resultType(opcode: string, to: string | undefined): string {
  const bits = /(\d+)\.native/.exec(opcode)?.[1];
  const bitArray = `[boolean; ${bits}u32]`;
  const type = to ?? (bits ? bitArray : 'field');
  const refusal = (allowed: string): DevnetError => usage(`${opcode} cannot give ${type}`, `ask for ${allowed}`);
  const suitsCommitment = ['field', 'group', 'address'].includes(type);
  if (bits && type.replace(/\s/g, '') !== bitArray.replace(' ', '')) throw refusal(bitArray);
  if (opcode.startsWith('commit') && !suitsCommitment) throw refusal('field, group or address');
  if (bits || suitsCommitment || (LITERAL_BITS.has(type) && /^([iu]\d|scalar)/.test(type))) return type;
  throw refusal('field, group, scalar, address or an integer');
}

/** Declares a value's structs under made-up names. A struct's name has no part in its hash. */
class Declarations {
  private readonly structs = new Map<string, string>();

  get text(): string {
    return [...this.structs].map(([members, name]) => `struct ${name}:\n${members}`).join('');
  }

  nameOf(type: ValueType): string {
    if (type.kind === 'array') return `[${this.nameOf(type.element)}; ${type.length}u32]`;
    if (type.kind !== 'struct') return type.name;
    const members = this.linesOf(type.members);
    const name = this.structs.get(members) ?? `Shape${this.structs.size}`;
    this.structs.set(members, name);
    return name;
  }

  linesOf(members: Member[]): string {
    return members
      .map(({ name, type, visibility }) => `${name} as ${this.nameOf(type)}${visibility ? `.${visibility}` : ''};\n`)
      .join('');
  }
}

/** Makes a program whose `main` is the one instruction. A record is declared in an import, so anyone may pass it. */
function programsFor(type: ValueType, instruction: string, output: string): ProgramCopy[] {
  const copy = (id: string, text: string): ProgramCopy => ({ id, text, edition: 0 });
  const declarations = new Declarations();
  const main = (input: string): string =>
    `function main:\ninput r0 as ${input};\ninput r1 as scalar.public;\n${instruction};\noutput r2 as ${output}.public;\n`;
  if (type.kind !== 'record') {
    const body = main(`${declarations.nameOf(type)}.public`);
    return [copy('hasher.aleo', `program hasher.aleo;\n${declarations.text}${body}`)];
  }
  const record = `record Held:\n${declarations.linesOf(type.members)}`;
  return [
    copy('holder.aleo', `program holder.aleo;\n${declarations.text}${record}function main:\n`),
    copy('hasher.aleo', `import holder.aleo;\nprogram hasher.aleo;\n${main('holder.aleo/Held.record')}`),
  ];
}

/** The VM runs the instruction itself, so the result is the chain's. */
export async function hash(build: Builder, algorithm: string, value: unknown, options: HashOptions): Promise<string> {
  const commits = options.randomizer !== undefined;
  const opcode = opcodeOf(algorithm, commits);
  const output = resultType(opcode, options.to);
  const type = typeOfValue(value, 'The value');
  const inputs = [
    fitValue(value, type, 'The value'),
    fitValue(options.randomizer ?? 0, literal('scalar'), 'The randomizer'),
  ];
  const programs = programsFor(type, `${opcode} r0 ${commits ? 'r1 ' : ''}into r2 as ${output}`, output);
  return explainingRefusal(`${opcode} cannot take this value`, build('evaluate', { programs, inputs }));
}

export function sign(build: Builder, privateKey: string, value: unknown): Promise<string> {
  const text = fitValue(value, typeOfValue(value, 'The value'), 'The value');
  return explainingRefusal('This value cannot be signed', build('sign', { privateKey, value: text }));
}

async function explainingRefusal(problem: string, job: Promise<string>): Promise<string> {
  try {
    return await job;
  } catch (error) {
    if (!hasCode(error, 'INVALID_CALL')) throw error;
    const reason = error.message.split('failed: ').at(-1) ?? '';
    // The SDK's parser gives no cause, or quotes our own program.
    if (!reason.startsWith('Failed to parse')) throw new DevnetError(error.code, `${problem}: ${reason}`);
    throw new DevnetError(error.code, `${problem}: it is no value of the VM`, UNPARSED_FIXES);
  }
}
