import { DevnetError } from '../../errors.js';
import { parseNumber, STRING } from '../values/parse.js';

/** An instruction or declaration without its comments and layout, so that equal ones have equal `text`. */
export interface Statement {
  words: string[];
  text: string;
  line: number;
  /** The statement as it was written, with its closing `;` or `:`. */
  source: string;
  /** The source begins at this offset of the program's text. */
  start: number;
  /** A header ends in a colon, and begins a component. */
  isHeader: boolean;
}

const COMMENT = String.raw`//(?:\\\n|[^\n])*|/\*[^]*?\*/`;
/** A backslash at the end of a line counts as a space. */
const SPACE = String.raw`(?:[ \t\r\n]|\\\n)+`;
const WORD = String.raw`(?:::|/(?![/*])|\\(?!\n)|[^\s;:[\]"/\\])+`;
export const TOKEN = new RegExp(`${STRING}|${COMMENT}|${SPACE}|${WORD}|[^]`, 'g');

/** Whether a token is a space or a comment. */
export const isLayout = (token: string): boolean => /^(\s|\\\n|\/[/*])/.test(token);

export function syntaxError(
  origin: string,
  line: number,
  problem: string,
  fix = 'give Aleo instructions, such as a file from the `build/` folder that `leo build` writes',
): DevnetError {
  return new DevnetError('INVALID_PROGRAM', `${origin}:${line}: ${problem}`, [fix]);
}

/** `1_000u32` and `01000u32` are both `1000u32`. */
function normalizeNumber(word: string): string {
  const number = parseNumber(word);
  return number ? `${number.amount}${number.type}` : word;
}

export function splitStatements(source: string, origin: string): Statement[] {
  const statements: Statement[] = [];
  let words: string[] = [];
  let startsWord = true;
  let depth = 0;
  let line = 1;
  let firstLine = 1;
  let start = 0;

  for (const { 0: token, index } of source.matchAll(TOKEN)) {
    if (isLayout(token)) {
      startsWord ||= depth === 0;
    } else if (depth === 0 && (token === ';' || token === ':')) {
      if (words.length === 0) throw syntaxError(origin, line, `a stray "${token}"`);
      const written = source.slice(start, index + 1);
      const isHeader = token === ':';
      statements.push({ words, text: words.join(' '), line: firstLine, source: written, start, isHeader });
      words = [];
      startsWord = true;
    } else {
      if (words.length === 0) [firstLine, start] = [line, index];
      if (token === '[') depth++;
      if (token === ']' && --depth < 0) throw syntaxError(origin, line, 'a stray "]"');
      words.push((startsWord ? '' : words.pop()) + (token === ';' ? '; ' : normalizeNumber(token)));
      startsWord = false;
    }
    if (token.includes('\n')) line += token.split('\n').length - 1;
  }
  if (words.length > 0) throw syntaxError(origin, firstLine, `"${words.slice(0, 6).join(' ')}" does not end with ";"`);
  return statements;
}

/** Replaces whole words of a program, leaving its strings and comments alone. */
export function replaceWords(source: string, replace: (word: string) => string): string {
  return source.replace(TOKEN, (token) => (/^("|\/[/*])/.test(token) ? token : replace(token)));
}
