import {
  componentsOf,
  findComponent,
  labelOf,
  linesOf,
  portsOf,
  type Component,
  type Program,
} from '../aleo/bytecode/program.js';
import type { Statement } from '../aleo/bytecode/statements.js';
import { elementOf, locatorOf, opcodeOf, operandsOf, typesIn, withoutVisibility } from '../aleo/bytecode/syntax.js';

const LOCATOR = /(\w+\.aleo)\/(\w+)(\.record)?/g;

/** A statement's mention of a dependency's component. */
interface Use {
  name: string;
  isRecord: boolean;
  statement: Statement;
}

function statementsIn(program: Program): Statement[] {
  return componentsOf(program).flatMap((component) => component.statements);
}

function usesOf(importer: Program, id: string): Use[] {
  return statementsIn(importer).flatMap((statement) =>
    [...statement.text.matchAll(LOCATOR)]
      .filter(([, program]) => program === id)
      .map(([, , name = '', record]) => ({ name, isRecord: record !== undefined, statement })),
  );
}

/** A function comes before its finalize block, which has the same name. */
function componentNamed(program: Program, name: string): Component | undefined {
  return componentsOf(program).find((each) => each.name === name && each.kind !== 'finalize');
}

function isDataType({ kind }: Component): boolean {
  return kind === 'struct' || kind === 'record';
}

/** The types that a component's users see: of its ports, its key and value, or its members. */
function publicTypesOf(component: Component): string[] {
  const types =
    isDataType(component) || component.kind === 'mapping'
      ? component.statements.flatMap(typesIn)
      : [...portsOf(component, 'input'), ...portsOf(component, 'output')].map(({ type }) => type);
  return types.map(withoutVisibility);
}

function faultOfUse({ name, isRecord, statement }: Use, copy: Program): string | undefined {
  const component = componentNamed(copy, name);
  if (!component || isRecord !== (component.kind === 'record')) return `uses ${name}, which is missing`;
  const { words } = statement;
  if (opcodeOf(statement) === 'cast' && words.at(-1) === `${copy.id}/${name}`) {
    const matches = words.indexOf('into') - 1 === component.statements.length;
    return matches ? undefined : `makes a ${name}, which has other members`;
  }
  if (opcodeOf(statement) !== 'call' || words[1] !== `${copy.id}/${name}`) return undefined;
  const outputs = words.includes('into') ? words.length - words.indexOf('into') - 1 : 0;
  const inputs = operandsOf(statement).length - (outputs > 0 ? outputs + 1 : 0);
  const matches = portsOf(component, 'input').length === inputs && portsOf(component, 'output').length === outputs;
  return matches ? undefined : `calls ${name}, which has other inputs or outputs`;
}

/** The components that the uses name, and the structs and records in their types. */
function reachedBy(uses: Use[], program: Program): Component[] {
  const names = new Set(uses.map(({ name }) => name));
  const reached: Component[] = [];
  for (const name of names) {
    const component = componentNamed(program, name);
    if (!component) continue;
    reached.push(component);
    for (const type of publicTypesOf(component).map((each) => locatorOf(elementOf(each))))
      if (!type.program) names.add(type.name);
  }
  return reached;
}

function membersOf(component: Component | undefined): Map<string | undefined, string> {
  return new Map(component?.statements.map((each) => [each.words[0], typesIn(each).map(withoutVisibility).join(' ')]));
}

function faultOfChange(importer: Program, before: Component, now: Component | undefined): string | undefined {
  if (!isDataType(before)) {
    const matches = now && publicTypesOf(now).join() === publicTypesOf(before).join();
    return matches ? undefined : `uses ${labelOf(before)}, which has other types`;
  }
  const own = findComponent(importer, 'struct', before.name);
  const isLike = (other: Component | undefined): boolean =>
    other !== undefined && linesOf(other).join() === linesOf(before).join();
  if (isLike(own) && !isLike(now)) return `declares ${labelOf(before)}, which has other members`;
  const read = new Set(
    statementsIn(importer)
      .flatMap(({ text }) => text.match(/\br\d+[.[]\S+/g) ?? [])
      .flatMap((access) => access.split(/\W+/).slice(1)),
  );
  const members = membersOf(now);
  const [member] =
    [...membersOf(before)].find(([name = '', type]) => read.has(name) && members.get(name) !== type) ?? [];
  return member && `reads ${before.name}.${member}, which is missing or has another type`;
}

/**
 * Why an importer cannot work with a copy of its dependency, as in "uses price, which is missing". Registers have no
 * declared types, so those are compared with the copy that the importer was `builtAgainst`.
 */
export function incompatibilityOf(importer: Program, copy: Program, builtAgainst?: Program): string | undefined {
  const uses = usesOf(importer, copy.id);
  const faultIn = (program: Program): string | undefined => uses.map((use) => faultOfUse(use, program)).find(Boolean);
  if (!builtAgainst || faultIn(builtAgainst)) return faultIn(copy);
  const changes = reachedBy(uses, builtAgainst).map((before) =>
    faultOfChange(importer, before, componentNamed(copy, before.name)),
  );
  return faultIn(copy) ?? changes.find(Boolean);
}
