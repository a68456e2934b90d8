import { versionOf } from '../../config/versions.js';
import { componentsOf, isDeclaration, labelOf, type Program } from '../bytecode/program.js';
import { elementOf, isCommand, isPort, opcodeOf, operandsOf, typesIn } from '../bytecode/syntax.js';
import { quoted, statementsOf, type Fault, type Placed } from './fault.js';

/** Syntax that only some consensus versions take. Each test reaches exactly as far as snarkVM's own. */
interface Feature {
  what: string;
  from?: number;
  until?: number;
  fix?: string;
  isIn(statement: Placed): boolean;
}

const isIn = (kind: string, { component }: Placed): boolean => component.kind === kind;
const hasOpcode = (each: Placed, pattern: RegExp): boolean =>
  !isDeclaration(each.component) && pattern.test(opcodeOf(each));
const hasOperand = (each: Placed, pattern: RegExp): boolean => operandsOf(each).some((word) => pattern.test(word));
const hasType = (each: Placed, pattern: RegExp): boolean => typesIn(each).some((type) => pattern.test(elementOf(type)));

const FEATURES: Feature[] = [
  {
    what: "a program's checksum, edition or owner",
    from: versionOf('constructors'),
    isIn: (each) => isIn('finalize', each) && hasOperand(each, /^(\w+\.aleo\/)?(checksum|edition|program_owner)$/),
  },
  {
    what: 'ECDSA, serialization, or a raw or native hash',
    from: versionOf('raw hashes'),
    isIn: (each) => hasOpcode(each, /^(ecdsa\.|(de)?serialize\.|hash\..*\.(raw|native)$)/),
  },
  {
    what: 'block.timestamp',
    from: versionOf('block.timestamp'),
    isIn: (each) => isIn('finalize', each) && hasOperand(each, /^block\.timestamp$/),
  },
  {
    what: "another program's struct",
    from: versionOf('external structs'),
    isIn: (each) => hasType(each, /^\w+\.aleo\/\w+$/) && !(isIn('finalize', each) && isPort(each)),
  },
  {
    what: 'a dynamic call, record, future or mapping',
    from: versionOf('dynamic calls'),
    isIn: (each) => hasOpcode(each, /\.dynamic$/) || hasType(each, /^dynamic\.(record|future)$/),
  },
  { what: 'snark.verify', from: versionOf('snark.verify'), isIn: (each) => hasOpcode(each, /^snark\.verify/) },
  {
    what: 'an identifier or aleo::GENERATOR',
    from: versionOf('identifiers'),
    isIn: (each) =>
      (hasType(each, /^identifier$/) && !hasOpcode(each, /^(hash|commit|rand)\./)) ||
      (!isPort(each) && !isCommand(each) && hasOperand(each, /^('|aleo::GENERATOR)/)),
  },
  {
    what: 'a raw commitment',
    from: versionOf('raw commitments'),
    isIn: (each) => hasOpcode(each, /^commit\..*\.raw$/),
  },
  {
    what: 'a call to a view',
    from: versionOf('views'),
    isIn: (each) => isIn('finalize', each) && opcodeOf(each) === 'call',
  },
  {
    what: "a component's checksum",
    from: versionOf('component checksums'),
    isIn: (each) => hasOperand(each, /^(\w+\.aleo\/)?\w+\/checksum$/),
  },
  {
    what: 'a string',
    until: versionOf('no strings') - 1,
    fix: 'use a field or an array of bytes in place of the string',
    isIn: (each) =>
      isPort(each) || isDeclaration(each.component)
        ? !isIn('closure', each) && hasType(each, /^string$/)
        : hasOperand(each, /^"/),
  },
  {
    what: "a record as a closure's output",
    until: versionOf('no records from closures') - 1,
    fix: 'return the members that the caller needs, and not the record',
    isIn: (each) => isIn('closure', each) && opcodeOf(each) === 'output' && hasType(each, /\.record$/),
  },
  {
    what: 'credits.aleo/upgrade',
    until: 0,
    fix: 'remove the call: only an account may make it',
    isIn: (each) => opcodeOf(each) === 'call' && each.words[1] === 'credits.aleo/upgrade',
  },
];

const COMPONENTS_FROM = [['constructor', versionOf('constructors')], ['view', versionOf('views')]] as const; // prettier-ignore

function verdictOn({ from, until }: Feature, version: number): string {
  if (from) return `V${version} does not allow`;
  return until ? `is not allowed from V${until + 1} on` : 'no program may call';
}

/** Finds the first use of each kind of syntax that a consensus version lacks, or has dropped. */
export function unavailableSyntax(program: Program, version: number): Fault[] {
  const statements = statementsOf(program);
  const components = COMPONENTS_FROM.flatMap(([kind, from]): Fault[] => {
    const [first] = version < from ? componentsOf(program, kind) : [];
    const problem = `it has a ${kind}, which V${version} does not allow`;
    return first ? [{ line: first.line, problem, allowedFrom: from }] : [];
  });
  const features = FEATURES.flatMap((feature): Fault[] => {
    const { what, from = 0, until = Infinity, fix } = feature;
    const first = version < from || version > until ? statements.find(feature.isIn) : undefined;
    if (!first) return [];
    const problem = `${quoted(first)} in ${labelOf(first.component)} uses ${what}, which ${verdictOn(feature, version)}`;
    return [{ line: first.line, problem, fix, allowedFrom: feature.from, allowedUntil: feature.until }];
  });
  return [...components, ...features];
}
