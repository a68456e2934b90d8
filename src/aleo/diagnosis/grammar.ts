import { bech32m } from '@scure/base';
import { nearest } from '../../support/words.js';
import { componentsOf, isDeclaration, labelOf, type Component, type Program } from '../bytecode/program.js';
import type { Statement } from '../bytecode/statements.js';
import { COMMANDS, isCommand, isPort, opcodeOf, parseType, PLAIN_OPCODES, typesIn } from '../bytecode/syntax.js';
import { quoted } from '../rules/fault.js';
import { rangeOf } from '../values/literals.js';
import { LITERAL_BITS } from '../values/types.js';
import type { Place } from './locate.js';

type Explanation = [problem: string, fix: string];
type Explainer = (statement: Statement, component: Component, program: Program) => Explanation | undefined;

const CORRECT_IT = 'correct it, or build the program again';
const UNEXPLAINED = ['is not valid: check the opcode, and the number and form of its operands', CORRECT_IT] as const;
export const DOTTED_OPCODES = ['assert', 'commit', 'deserialize', 'ecdsa', 'hash', 'is', 'serialize', 'sign', 'snark'];
const OPCODES = ['input', 'output', ...PLAIN_OPCODES, ...DOTTED_OPCODES, ...COMMANDS];
const RETIRED = /^(finalize|increment|decrement)\b|^(key|value) \w+ as |^gates as |\bself\.parent\b/;
const ON_RECORDS = String.raw`^get\.record\.|^cast .* as \S+\.record$`;
const FORBIDDEN: Partial<Record<Component['kind'], RegExp>> = {
  finalize: new RegExp(String.raw`^(async|call\.dynamic|output) |${ON_RECORDS}`),
  constructor: new RegExp(String.raw`^(async|await|call|input|output)\b|${ON_RECORDS}`),
  view: new RegExp(String.raw`^(async|await|call|rand|remove|set)\b|\.future$|${ON_RECORDS}`),
  closure: /^output .* as \w+\.record$/,
};

const before = (statement: Statement, { statements }: Component): Statement[] =>
  statements.slice(0, statements.indexOf(statement));

const retiredSyntax: Explainer = ({ text }) =>
  RETIRED.test(text) ? ['is the syntax of 2023', 'build the program again with a current Leo'] : undefined;

const innerComment: Explainer = ({ source }) =>
  /\/[/*]/.test(source) && !source.includes('"')
    ? ['has a comment inside it', 'end the statement with ";" before the comment']
    : undefined;

const missingSemicolon: Explainer = ({ source }) =>
  new RegExp(String.raw`[^\\]\n\s*(${OPCODES.join('|')})[ .]`).test(source)
    ? ['runs on into the next line', 'end it with ";"']
    : undefined;

const unknownOpcode: Explainer = (statement, component) => {
  const [family = ''] = opcodeOf(statement).split('.');
  if (isDeclaration(component) || OPCODES.includes(family)) return undefined;
  const guess = nearest(family, OPCODES);
  return [`starts with ${family}, which is no instruction`, guess ? `did you mean ${guess}?` : CORRECT_IT];
};

const forbiddenHere: Explainer = (statement, { kind }) => {
  if (['function', 'closure'].includes(kind) && isCommand(statement))
    return ['runs on the chain only', 'move it into a finalize block'];
  return FORBIDDEN[kind]?.test(statement.text) ? ['is not allowed there', 'remove it, or move it'] : undefined;
};

const outOfOrder: Explainer = (statement, component) => {
  const stage = (each: Statement): number => (isPort(each) ? (opcodeOf(each) === 'input' ? 0 : 2) : 1);
  return !isDeclaration(component) && before(statement, component).some((each) => stage(each) > stage(statement))
    ? ['is out of order', 'put the inputs first, then the instructions, then the outputs']
    : undefined;
};

const repeated: Explainer = (statement, component) => {
  const earlier = before(statement, component).map(({ text }) => text);
  if ((isPort(statement) || opcodeOf(statement) === 'position') && earlier.includes(statement.text))
    return ['is there twice', 'remove or change one'];
  return opcodeOf(statement).startsWith('branch.') && earlier.includes(`position ${statement.words.at(-1)}`)
    ? ['jumps backwards', 'branch only to a later position']
    : undefined;
};

const literalOutOfRange: Explainer = ({ text }) => {
  for (const [literal, digits = '', type = ''] of text.matchAll(/(?<![\w.])(-?\d+)([iu](?:8|16|32|64|128))\b/g)) {
    const [least, most] = rangeOf(type);
    if (BigInt(digits) < least || BigInt(digits) > most)
      return [`has ${literal}, which does not fit its type`, 'use a wider type, or a smaller number'];
  }
  return /; 0u32\]/.test(text) ? ['has an empty array', 'give the array at least one element'] : undefined;
};

const mistypedAddress: Explainer = ({ words }, component) => {
  const addresses = isDeclaration(component)
    ? []
    : words.flatMap((word) => /(?:^|\[)(aleo1\w+)\]?$/.exec(word)?.[1] ?? []);
  const wrong = addresses.find((address) => !bech32m.decodeUnsafe(address.replaceAll('_', ''), false));
  return wrong
    ? [`has the address ${wrong}, whose checksum is wrong`, 'copy the address again; it is cut short or mistyped']
    : undefined;
};

const misdeclared: Explainer = (statement, component, program) => {
  const { kind, statements, line } = component;
  const [type = ''] = typesIn(statement);
  if (kind === 'mapping')
    return ['is not how a mapping is declared', 'write `key as TYPE.public;`, and then `value as TYPE.public;`'];
  if (kind === 'record' && statement === statements[0])
    return ['stands where the owner must', 'start the record with `owner as address.private;`'];
  if (!isDeclaration(component) && !isPort(statement)) return undefined;

  const { element, visibility } = parseType(type);
  const onChain = kind === 'finalize' || kind === 'view';
  if (kind === 'struct' || kind === 'closure') {
    if (visibility) return ['has a visibility', 'give the type alone'];
  } else if (!(onChain ? /\.(public|future)$/ : /\.(constant|public|private|record|future)$/).test(type)) {
    return ['lacks a visibility that is allowed there', `end the type in .public${onChain ? '' : ' or .private'}`];
  }
  const isKnown =
    LITERAL_BITS.has(element) ||
    program.imports.some((id) => element.startsWith(`${id}/`)) ||
    componentsOf(program, 'struct').some((struct) => struct.name === element && struct.line < line);
  return isDeclaration(component) && !isKnown
    ? [`uses ${element}, which is not defined above it`, 'declare or import that struct first']
    : undefined;
};

const EXPLAINERS = [
  retiredSyntax,
  innerComment,
  missingSemicolon,
  unknownOpcode,
  forbiddenHere,
  outOfOrder,
  repeated,
  literalOutOfRange,
  mistypedAddress,
  misdeclared,
];

/** Says why snarkVM's parser stopped at a place. It never decides whether a program is refused. */
export function explainGrammar({ component, statement }: Place, program: Program): Explanation {
  if (!statement) {
    return component.kind === 'finalize'
      ? [`${labelOf(component)} does not follow function ${component.name}`, 'put it right after its function']
      : [`${labelOf(component)} is not valid`, CORRECT_IT];
  }
  const found = EXPLAINERS.map((explain) => explain(statement, component, program)).find(Boolean);
  const [problem, fix] = found ?? UNEXPLAINED;
  return [`${quoted(statement)} in ${labelOf(component)} ${problem}`, fix];
}
