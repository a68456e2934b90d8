import { versionOf } from '../../config/versions.js';
import { componentsOf, firstLineOf, labelOf, nameOf, type Program } from '../bytecode/program.js';
import { opcodeOf, PLAIN_OPCODES } from '../bytecode/syntax.js';
import { LITERAL_BITS } from '../values/types.js';
import { statementsOf, type Fault } from './fault.js';

const MAX_NAME_LENGTH = 31;
const NAMING_VERSION = versionOf('stricter names');
const KEYWORDS = new Set(
  `aleo as assert async block break case closure const constant continue default else enum false finalize for function
  future global if impl import input into key let mapping match output owner private program public record return self
  storage struct switch trait transition true type union value while`.split(/\s+/),
);
const RESERVED_FROM = new Map([
  ['constructor', versionOf('constructor is reserved')],
  ['dynamic', versionOf('dynamic calls')],
  ['view', versionOf('views')],
]);

interface Name {
  of: 'program' | 'component' | 'member' | 'label';
  text: string;
  /** How a message refers to the name. */
  subject: string;
  line: number;
  /** The name is the program's own, or ends up in a record's commitment. */
  isInRecords?: boolean;
}

function namesIn(program: Program): Name[] {
  const own = nameOf(program.id);
  const components = componentsOf(program, 'mapping', 'struct', 'record', 'closure', 'function', 'view');
  const members = statementsOf(program, 'struct', 'record').filter(
    ({ words, component }) => words[1] === 'as' && !(component.kind === 'record' && words[0] === 'owner'),
  );
  const labels = statementsOf(program, 'finalize').filter((each) => opcodeOf(each) === 'position');
  return [
    { of: 'program', text: own, subject: `the program's name ${own}`, line: firstLineOf(program), isInRecords: true },
    ...components.map(({ kind, name: text, line }): Name => {
      return { of: 'component', text, subject: `the name of ${kind} ${text}`, line, isInRecords: kind === 'record' };
    }),
    ...members.map(({ words: [text = ''], component, line }): Name => {
      const subject = `the member ${text} of ${labelOf(component)}`;
      return { of: 'member', text, subject, line, isInRecords: component.kind === 'record' };
    }),
    ...labels.map(({ words: [, text = ''], line }): Name => {
      return { of: 'label', text, subject: `the label ${text}`, line };
    }),
  ];
}

function misspelling({ of, text }: Name): string | undefined {
  if (of === 'program' && !/^[a-z][a-z\d_]*$/.test(text))
    return 'must start with a lowercase letter, and have only lowercase letters, digits and underscores';
  if (!/^[A-Za-z]\w*$/.test(text)) return 'must start with a letter, and have only letters, digits and underscores';
  if (text.length > MAX_NAME_LENGTH) return `has ${text.length} characters, and ${MAX_NAME_LENGTH} are allowed`;
  if (LITERAL_BITS.has(text)) return 'is reserved: it is a type';
  if (of !== 'label' && KEYWORDS.has(text)) return 'is a reserved word';
  return of === 'component' && PLAIN_OPCODES.includes(text) ? 'is reserved: it is an instruction' : undefined;
}

function faults({ of, subject, line }: Name, problem: string | undefined): Fault[] {
  const fix = of === 'program' ? 'give the program another name' : 'choose another name';
  return problem ? [{ line, problem: `${subject} ${problem}`, fix }] : [];
}

function repeats<T>(items: T[], keyOf: (item: T) => string): T[] {
  const seen = new Set<string>();
  return items.filter((item) => seen.size === seen.add(keyOf(item)).size);
}

/** Finds the names that no consensus version reads. */
export function unreadableNames(program: Program): Fault[] {
  const names = namesIn(program);
  const components = names.filter(({ of }) => of === 'component');
  const members = statementsOf(program, 'struct', 'record');
  return [
    ...names.flatMap((name) => faults(name, misspelling(name))),
    ...repeats(components, ({ text }) => text).flatMap((name) => faults(name, 'is taken by another component')),
    ...repeats(members, ({ component, words }) => `${labelOf(component)} ${words[0]}`).map((member) => ({
      line: member.line,
      problem: `${labelOf(member.component)} has two members named ${member.words[0]}`,
      fix: 'rename or remove one',
    })),
    ...repeats(program.head.slice(0, -1), ({ text }) => text).map(({ line, words }) => ({
      line,
      problem: `${words[1]} is imported twice`,
      fix: 'remove one of the two imports',
    })),
  ];
}

function recordPrefixes(program: Program): Fault[] {
  const records = componentsOf(program, 'record');
  return records.flatMap(({ name, line }) => {
    const prefix = records.find((other) => other.name !== name && name.startsWith(other.name));
    const problem = `the name of record ${name} starts with that of record ${prefix?.name}`;
    return prefix ? [{ line, problem, fix: "rename one: no record's name may be the start of another's" }] : [];
  });
}

/** Finds the names that a consensus version has taken away. */
export function restrictedNames(program: Program, version: number): Fault[] {
  const names = namesIn(program);
  const reserved = names.flatMap((name) => {
    const from = RESERVED_FROM.get(name.text) ?? Infinity;
    return version >= from ? faults(name, `is a reserved word from V${from} on`) : [];
  });
  if (version < NAMING_VERSION) return reserved;
  const withAleo = names.filter(({ isInRecords, text }) => isInRecords && text.includes('aleo'));
  return [
    ...reserved,
    ...withAleo.flatMap((name) => faults(name, 'may not contain "aleo"')),
    ...recordPrefixes(program),
  ];
}
