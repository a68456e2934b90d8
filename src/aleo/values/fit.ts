import { types } from 'node:util';
import { DevnetError } from '../../errors.js';
import { chooseFrom, count, redactKeys } from '../../support/words.js';
import { originOf } from './decode.js';
import { fitLiteral, literalTypeOf, shown } from './literals.js';
import { assertDepth, isStruct, InvalidValue, parseValue, printParsed, splitVisibility, type Parsed } from './parse.js';
import { literal, LITERAL_BITS, typeName, type Member, type ValueType, type Visibility } from './types.js';

const NONCE: Member = { name: '_nonce', type: literal('group'), visibility: 'public' };
/** Records from before V8 have none. */
const VERSION: Member = { name: '_version', type: literal('u8'), visibility: 'public' };

/** Turns an invalid value into an `INVALID_CALL` whose message begins with the value's name. */
export function naming<T>(subject: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InvalidValue)) throw error;
    throw new DevnetError('INVALID_CALL', redactKeys(`${subject} ${error.message}`), [redactKeys(error.fix)]);
  }
}

function at<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InvalidValue) || path === '') throw error;
    const part = path.startsWith('.') ? `member ${path.slice(1)}` : `element ${path}`;
    throw new InvalidValue(`does not fit: ${part} ${error.message}`, error.fix);
  }
}

function fitLeaf(value: unknown, type: string, visibility?: Visibility): string {
  if (!visibility) return fitLiteral(typeof value === 'string' && type !== 'string' ? value.trim() : value, type);
  const [bare, given = visibility] = typeof value === 'string' ? splitVisibility(value.trim()) : [value];
  if (given !== visibility)
    throw new InvalidValue(`must be ${visibility}, and is ${given}`, 'give the record as it was made');
  return `${fitLiteral(bare, type)}.${visibility}`;
}

function elementsOf(value: unknown, type: Extract<ValueType, { kind: 'array' }>): unknown[] {
  const elements = types.isUint8Array(value) ? [...value] : value;
  if (Array.isArray(elements) && elements.length === type.length) return Array.from(elements);
  const found = Array.isArray(elements) ? `has ${count(elements.length, 'element')}` : `is ${shown(value)}`;
  throw new InvalidValue(
    `must be ${typeName(type)}, and ${found}`,
    `give ${count(type.length, 'element')}, as in [a, b]`,
  );
}

function membersOf(value: unknown, type: Extract<ValueType, { members: unknown }>): [Member, unknown][] {
  const outline = `give { ${type.members.map((member) => `${member.name}: ${typeName(member.type)}`).join(', ')} }`;
  const fix = type.kind === 'record' ? 'give a record that a call made: `aleo-devnet records` lists them' : outline;
  if (!isStruct(value)) throw new InvalidValue(`must be ${typeName(type)}, and is ${shown(value)}`, fix);
  const extras = type.kind === 'record' ? [NONCE, ...(VERSION.name in value ? [VERSION] : [])] : [];
  const members = [...type.members, ...extras];
  const names = members.map((member) => member.name);
  const stray = Object.keys(value).find((name) => !names.includes(name));
  if (stray !== undefined)
    throw new InvalidValue(`must be ${typeName(type)}, which has no member ${shown(stray)}`, chooseFrom(stray, names));
  const absent = members.find((member) => !Object.hasOwn(value, member.name));
  if (absent)
    throw new InvalidValue(
      `must be ${typeName(type)}, and lacks the member ${absent.name} (${typeName(absent.type)})`,
      fix,
    );
  return members.map((member) => [member, value[member.name]]);
}

/** Text is parsed, and so is an item of `records()`. A record with members of those names would have a nonce too. */
function shapeOf(given: unknown): unknown {
  const isListed = isStruct(given) && 'commitment' in given && 'decoded' in given && !(NONCE.name in given);
  const value = isListed && typeof given.text === 'string' && given.text.includes(NONCE.name) ? given.text : given;
  return typeof value === 'string' ? parseValue(value) : value;
}

function fit(given: unknown, type: ValueType, path: string, visibility?: Visibility): Parsed {
  if (type.kind === 'literal') return at(path, () => fitLeaf(given, type.name, visibility));
  const value = at(path, () => shapeOf(given));
  if (type.kind === 'array') {
    return at(path, () => elementsOf(value, type)).map((element, index) =>
      fit(element, type.element, `${path}[${index}]`, visibility),
    );
  }
  if (type.kind === 'struct' || type.kind === 'record') {
    const members = at(path, () => membersOf(value, type)).map(([member, content]) => [
      member.name,
      fit(content, member.type, `${path}.${member.name}`, member.visibility ?? visibility),
    ]);
    return Object.fromEntries(members) as Parsed;
  }
  // Nothing declares the members of a dynamic record, so their types are told from the value.
  if (type.kind === 'dynamic-record' && isStruct(value) && NONCE.name in value) return fit(value, typeOf(value), path);
  throw new InvalidValue(`must be ${type.name}, and is ${shown(given)}`, 'give a record that a call made');
}

/** Checks a value against its type, and gives it in the chain's spelling and order. `subject` names it in errors. */
export function fitValue(value: unknown, type: ValueType, subject: string): string {
  return naming(subject, () => printParsed(fit(value, type, '')));
}

function visibilityOf(value: unknown): Visibility | undefined {
  if (typeof value === 'object' && value !== null) return visibilityOf(Object.values(value)[0]);
  return splitVisibility(String(value))[1];
}

/** No struct can pass for a signer or an account, since `address` cannot name a member. */
function isAccount(value: unknown): boolean {
  return isStruct(value) && 'address' in value && ('privateKey' in value || Object.keys(value).length === 1);
}

function memberName(name: string): string {
  if (LITERAL_BITS.has(name)) throw new InvalidValue('has the name of a type, which no member may have', 'rename it');
  return fitLiteral(name, 'identifier').slice(1, -1);
}

function typeOf(given: unknown, depth = 0): ValueType {
  assertDepth(depth);
  const value = originOf(given) ?? shapeOf(given);
  if (isAccount(value)) return literal('address');
  if (types.isUint8Array(value) || Array.isArray(value)) {
    if (value.length === 0)
      throw new InvalidValue('holds an empty array, which Aleo does not have', 'give it an element');
    const element = Array.isArray(value) ? typeOf(value[0], depth + 1) : literal('u8');
    return { kind: 'array', element, length: value.length };
  }
  if (isStruct(value) && Object.keys(value).length > 0) {
    const isRecord = depth === 0 && NONCE.name in value;
    const members = Object.entries(value)
      .filter(([name]) => !isRecord || ![NONCE.name, VERSION.name].includes(name))
      .map(([name, member]) => ({
        name: at(`.${name}`, () => memberName(name)),
        type: typeOf(member, depth + 1),
        visibility: isRecord ? (visibilityOf(member) ?? 'private') : undefined,
      }));
    if (isRecord) return { kind: 'record', name: 'any', program: '', members };
    return { kind: 'struct', name: 'struct', members };
  }
  const name = ['string', 'boolean'].includes(typeof value) && literalTypeOf(splitVisibility(String(value))[0]);
  if (name) return literal(name);
  throw new InvalidValue(
    `holds ${shown(value)}, whose type cannot be told`,
    'write each literal with its type, as in 5u32',
  );
}

/** Infers the type of a value that no program declares. Members keep the order that they were given in. */
export function typeOfValue(value: unknown, subject: string): ValueType {
  return naming(subject, () => typeOf(value));
}
