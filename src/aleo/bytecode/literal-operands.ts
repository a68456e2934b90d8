import { fitLiteral, literalTypeOf } from '../values/literals.js';
import { InvalidValue } from '../values/parse.js';
import { componentsOf, isDeclaration, type Component, type Program } from './program.js';
import { isLayout, TOKEN, type Statement } from './statements.js';

/** A literal that a statement takes as an operand. An array's length or index is none, though it is spelt like one. */
export interface LiteralOperand {
  /** The literal is in the one spelling that the chain has for it. */
  literal: string;
  component: Component;
  statement: Statement;
  /** It is written between these offsets of the program's text. */
  start: number;
  end: number;
}

/** Gives the index of the word that ends with a mapping's key in brackets, if the opcode has one. */
function keyWordOf(opcode: string): number | undefined {
  if (/^(set|(get|get\.or_use|contains)\.dynamic)$/.test(opcode)) return 3;
  return ['get', 'get.or_use', 'contains', 'remove'].includes(opcode) ? 1 : undefined;
}

function literalIn(token: string): string | undefined {
  const type = literalTypeOf(token);
  try {
    return type && fitLiteral(token, type);
  } catch (error) {
    if (error instanceof InvalidValue) return token;
    throw error;
  }
}

/** Gives the tokens of a statement's operands, with their offsets in its source. */
function operandTokens({ words, source }: Statement): RegExpExecArray[] {
  const [opcode = ''] = words;
  const first = ['call', 'async', 'position'].includes(opcode) ? 2 : 1;
  const typeOrLabel = words.findIndex((word) => ['as', '(as', 'to'].includes(word));
  const tokens: RegExpExecArray[] = [];
  let key: RegExpExecArray[] = [];
  let [word, depth, startsWord] = [-1, 0, true];
  for (const match of source.matchAll(TOKEN)) {
    const [token] = match;
    if (isLayout(token)) {
      startsWord ||= depth === 0;
      continue;
    }
    if (startsWord) word++;
    startsWord = false;
    if (word === typeOrLabel) break;
    const isKeyWord = word === keyWordOf(opcode);
    if (token === '[') {
      // Earlier brackets of the word index the register that names a dynamic mapping.
      if (++depth === 1 && isKeyWord) key = [];
    } else if (token === ']') depth--;
    else if (depth === 0 && word >= first) tokens.push(match);
    else if (depth === 1 && isKeyWord) key.push(match);
  }
  return [...tokens, ...key].sort((one, other) => one.index - other.index);
}

/** Lists a program's literal operands, in the order of its text. */
export function literalOperandsOf(program: Program): LiteralOperand[] {
  return componentsOf(program).flatMap((component) =>
    (isDeclaration(component) ? [] : component.statements).flatMap((statement) =>
      operandTokens(statement).flatMap(({ 0: token, index }) => {
        const [literal, start] = [literalIn(token), statement.start + index];
        return literal ? [{ literal, component, statement, start, end: start + token.length }] : [];
      }),
    ),
  );
}
