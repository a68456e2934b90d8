import { CST, Lexer, Parser } from 'yaml';

/** The deepest valid file has six levels. The parser recurses, and thousands would take it minutes. */
export const MAX_DEPTH = 32;

/** Text that is pasted from a web page has no-break spaces where YAML wants plain ones. Those between words stay. */
export function withPlainSpaces(text: string): string {
  return text.replace(/\p{Zs}+/gu, (spaces, at: number) => {
    const isLayout = /[\n:,[{-]/.test(text[at - 1] ?? '\n') || /[\n#\]}]/.test(text[at + spaces.length] ?? '\n');
    return isLayout ? ' '.repeat(spaces.length) : spaces;
  });
}

/** The line at which the text nests past the limit, if it does. */
export function tooDeepAt(text: string): number | undefined {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    if (parser.stack.filter(CST.isCollection).length > MAX_DEPTH)
      return text.slice(0, parser.offset).split('\n').length;
  }
  return undefined;
}

/** Aliases can nest a value deeper than its text, and without end. */
export function isTooDeep(value: unknown, depth = 1): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((member) => isTooDeep(member, depth + 1));
}
