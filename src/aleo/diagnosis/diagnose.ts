import type { DevnetError } from '../../errors.js';
import { componentsOf, firstLineOf, labelOf, type Component, type Program } from '../bytecode/program.js';
import { syntaxError } from '../bytecode/statements.js';
import { opcodeOf } from '../bytecode/syntax.js';
import { quoted } from '../rules/fault.js';
import { STRING } from '../values/parse.js';
import { explainGrammar } from './grammar.js';
import { locate, type Place } from './locate.js';

/** Gives snarkVM's error for a program's text, or undefined if it has none. */
type Check = (text: string) => Promise<string | undefined>;

/** snarkVM bans control characters and direction marks everywhere. */
// eslint-disable-next-line no-control-regex -- these are what is looked for
const BANNED_CHARACTER = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f\u202a-\u202e\u2066-\u2069]/;
const STRING_OR_COMMENT = new RegExp(String.raw`${STRING}|//.*|/\*[^]*?\*/`, 'g');

function strayCharacter({ text, origin }: Program): DevnetError | undefined {
  const code = text.replace(STRING_OR_COMMENT, (found) => found.replace(/[^\n]/g, ' '));
  const found = BANNED_CHARACTER.exec(text) ?? /[^\n\t\r -~]/.exec(code);
  if (!found) return undefined;
  const point = found[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  const line = text.slice(0, found.index).split('\n').length;
  return syntaxError(origin, line, `the character U+${point} is not allowed`, 'remove it; it may be invisible');
}

function missingPartOf({ kind, statements }: Component): string | undefined {
  const opcodes = statements.map(opcodeOf);
  if (kind === 'mapping') return statements.length < 2 ? 'a key and a value' : undefined;
  if (kind === 'struct' || kind === 'record') return statements.length === 0 ? 'a member' : undefined;
  if (kind === 'closure' && !opcodes.includes('input')) return 'an input';
  const mayBeEmpty = kind === 'function' || kind === 'view';
  return mayBeEmpty || opcodes.some((opcode) => !/^(in|out)put$/.test(opcode)) ? undefined : 'an instruction';
}

function emptyComponent(program: Program): DevnetError | undefined {
  const empty = componentsOf(program).find(missingPartOf);
  const fix = 'complete it, or remove it';
  return empty && syntaxError(program.origin, empty.line, `${labelOf(empty)} needs ${missingPartOf(empty)}`, fix);
}

/** The error for a program that snarkVM's parser refuses, with its place. */
export async function diagnoseSyntax(program: Program, verdict: string, parse: Check): Promise<DevnetError> {
  const plain = strayCharacter(program) ?? emptyComponent(program);
  if (plain) return plain;
  const place = await locate(program, async (text) => (await parse(text)) !== undefined);
  if (place)
    return syntaxError(program.origin, (place.statement ?? place.component).line, ...explainGrammar(place, program));
  return syntaxError(program.origin, firstLineOf(program), `${program.id} does not parse: ${verdict.slice(0, 200)}`);
}

/** snarkVM names the component when its error is about the whole of one, such as its cost. */
function componentNamedIn(verdict: string, program: Program): Place | undefined {
  const [, kind = '', name] = /^(Finalize|View|Function)(?: block)? '(\w+)' /.exec(verdict) ?? [];
  const component = program.components.get(`${kind.toLowerCase()} ${name}`);
  return component && { component };
}

/** The error for a program that snarkVM's type checker refuses, with its place. */
export async function diagnoseTypes(program: Program, verdict: string, check: Check): Promise<DevnetError> {
  const place =
    componentNamedIn(verdict, program) ?? (await locate(program, async (text) => (await check(text)) === verdict));
  const where = place
    ? `${place.statement ? `${quoted(place.statement)} in ` : ''}${labelOf(place.component)} of `
    : '';
  const line = (place?.statement ?? place?.component)?.line ?? firstLineOf(program);
  const fix = 'correct the program, or build it again against its present imports';
  return syntaxError(program.origin, line, `${where}${program.id} is not valid: ${verdict.split('\n')[0]}`, fix);
}
