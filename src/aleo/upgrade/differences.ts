import { isDeepStrictEqual } from 'node:util';
import { versionOf } from '../../config/versions.js';
import { findComponent, labelOf, linesOf, portsOf, type Component, type Program } from '../bytecode/program.js';

type Whole = 'mapping' | 'struct' | 'record' | 'closure' | 'constructor';

export type ProblemRule =
  | 'id-changed'
  | 'import-removed'
  | 'constructor-missing'
  | 'finalize-added'
  | 'record-output-moved'
  | `${Component['kind']}-removed`
  | `${Whole}-changed`
  | `${'function' | 'finalize' | 'view'}-${'inputs' | 'outputs'}-changed`;

export type WarningRule =
  'members-reordered' | 'outputs-reordered' | 'writes-changed' | 'checks-removed' | 'calls-changed';

export interface Difference<Rule> {
  rule: Rule;
  component: string;
  before: string[];
  after: string[];
}

export interface Differences<Problem = Difference<ProblemRule>, Warning = Difference<WarningRule>> {
  /** What the engine refuses. */
  problems: Problem[];
  /** What the engine accepts, though it endangers stored values or callers. */
  warnings: Warning[];
}

type Aspect = (component: Component) => string[];

const RECORD_OUTPUT_VERSION = versionOf('fixed record outputs');

const startingWith =
  (pattern: RegExp): Aspect =>
  (component) =>
    linesOf(component).filter((line) => pattern.test(line));
const typesOf =
  (direction: 'input' | 'output'): Aspect =>
  (component) =>
    portsOf(component, direction).map((port) => port.type);
const distinct = (values: (string | undefined)[]): string[] =>
  [...new Set(values)].filter((value) => value !== undefined).sort();

// snarkVM compares members, and a closure's outputs, as sets.
const members: Aspect = (component) => linesOf(component).toSorted();
const closureOutputs = startingWith(/^output /);
const closureParts: Aspect = (component) => [
  ...startingWith(/^(?!output )/)(component),
  ...closureOutputs(component).sort(),
];
const ownRecordOutputs = startingWith(/^output \S+ as (?!dynamic\.)\w+\.record$/);
const assertions = startingWith(/^assert\./);
const writtenMappings: Aspect = (component) =>
  distinct(linesOf(component).map((line) => /^(?:set .+ into|remove) (\w+)\[/.exec(line)?.[1]));
const calledFunctions: Aspect = (component) =>
  distinct(linesOf(component).map((line) => /^call (\S+\/\w+)/.exec(line)?.[1]));

function compareComponent(before: Component, after: Component, version: number, found: Differences): void {
  const note = <Rule>(list: Difference<Rule>[], rule: Rule, compared: Aspect, shown = compared): boolean => {
    const differs = !isDeepStrictEqual(compared(before), compared(after));
    if (differs) list.push({ rule, component: labelOf(before), before: shown(before), after: shown(after) });
    return differs;
  };
  const { problems, warnings } = found;
  const { kind } = before;

  if (kind === 'mapping' || kind === 'constructor') {
    note(problems, `${kind}-changed`, linesOf);
  } else if (kind === 'struct' || kind === 'record') {
    if (!note(problems, `${kind}-changed`, members, linesOf)) note(warnings, 'members-reordered', linesOf);
  } else if (kind === 'closure') {
    if (!note(problems, 'closure-changed', closureParts, linesOf)) note(warnings, 'outputs-reordered', closureOutputs);
  } else {
    note(problems, `${kind}-inputs-changed`, typesOf('input'));
    const outputsChanged = note(problems, `${kind}-outputs-changed`, typesOf('output'));
    if (kind === 'function' && !outputsChanged && version >= RECORD_OUTPUT_VERSION) {
      note(problems, 'record-output-moved', ownRecordOutputs);
    }
    note(warnings, 'writes-changed', writtenMappings);
    note(warnings, 'calls-changed', calledFunctions);
    if (assertions(after).length < assertions(before).length) note(warnings, 'checks-removed', assertions);
  }
}

/** Compares two versions of a program, by the rules of snarkVM at a consensus version. */
export function findDifferences(old: Program, next: Program, version = Infinity): Differences {
  const found: Differences = { problems: [], warnings: [] };
  const problem = (rule: ProblemRule, component: string, before: string[] = [], after: string[] = []): void => {
    found.problems.push({ rule, component, before, after });
  };

  if (old.id !== next.id) problem('id-changed', 'program', [old.id], [next.id]);
  if (!findComponent(old, 'constructor')) problem('constructor-missing', 'constructor');
  for (const id of old.imports) {
    if (!next.imports.includes(id)) problem('import-removed', `import ${id}`);
  }
  for (const [label, before] of old.components) {
    const after = next.components.get(label);
    const wentWithItsFunction = before.kind === 'finalize' && !findComponent(next, 'function', before.name);
    if (after) compareComponent(before, after, version, found);
    else if (!wentWithItsFunction) problem(`${before.kind}-removed`, label, linesOf(before));

    const hadNoFinalize = before.kind === 'function' && !findComponent(old, 'finalize', before.name);
    const added = hadNoFinalize && findComponent(next, 'finalize', before.name);
    if (added) problem('finalize-added', labelOf(added), [], linesOf(added));
  }
  return found;
}
