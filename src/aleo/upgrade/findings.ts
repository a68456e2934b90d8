import type { Program } from '../bytecode/program.js';
import {
  findDifferences,
  type Difference,
  type Differences,
  type ProblemRule,
  type WarningRule,
} from './differences.js';

/** A difference between two versions of a program, in words. */
export interface Finding extends Difference<ProblemRule | WarningRule> {
  program: string;
  /** Names the component and shows both versions. */
  message: string;
  fix: string;
}

const SHOWN_LINES = 8;

/** The first entry that matches the end of a rule's name says what happened, and what to do. */
const WORDING: [ending: string, what: string, fix: string][] = [
  ['id-changed', 'has another id', 'compare two versions of one program, or deploy this one as new'],
  [
    'constructor-missing',
    'is missing from the old version, which can therefore never change',
    'deploy the new version under another name, or start afresh',
  ],
  ['constructor-changed', 'changed', 'restore the constructor: it is fixed at the first deployment'],
  [
    'labels-renamed',
    'differs only in its label names, which usually comes from a compiler update',
    'build with the Leo version that made the deployed program, or rename the labels in the bytecode',
  ],
  ['finalize-added', 'was added to a function that had none', 'put the on-chain logic into a new function'],
  [
    'record-output-moved',
    'returns a record from another register',
    'add new instructions after the one that makes the record',
  ],
  ['inputs-changed', 'takes other inputs', 'keep the old inputs, and add a component with a new name for the new ones'],
  [
    'outputs-changed',
    'gives other outputs',
    'keep the old outputs, and add a component with a new name for the new ones',
  ],
  [
    'members-reordered',
    'has its members in another order, which values stored earlier do not have',
    'restore the order',
  ],
  ['outputs-reordered', 'gives its outputs in another order, so its callers get them swapped', 'restore the order'],
  ['writes-changed', 'writes to other mappings than before', 'check what reads those mappings'],
  [
    'checks-removed',
    'has fewer assertions, so calls that failed before may pass',
    'check that none of them guarded access or funds',
  ],
  [
    'calls-changed',
    'calls other functions, which changes the fee and the transitions of its callers',
    'run the programs that call it again',
  ],
  ['-removed', 'was removed', 'put it back: an upgrade may add, but not drop'],
  ['-changed', 'changed', 'restore it, and add the new form under a new name'],
];

/** Leo 4.1 changed how it numbers the labels of an `if`. */
function differsOnlyInLabels({ rule, before, after }: Difference<string>): boolean {
  const numbered = (lines: string[]): string => {
    const labels = lines.filter((line) => line.startsWith('position ')).map((line) => line.split(' ')[1]);
    return lines
      .map((line) => line.replace(/(?<=^position |^branch\..* to )\w+$/, (label) => `#${labels.indexOf(label)}`))
      .join();
  };
  return rule === 'constructor-changed' && numbered(before) === numbered(after);
}

function excerpt(lines: string[], others: string[]): string {
  const firstChange = lines.findIndex((line, index) => line !== others[index]);
  const start = lines.length > SHOWN_LINES ? Math.max(0, firstChange) : 0;
  const shown = lines.slice(start, start + SHOWN_LINES);
  if (start > 0) shown.unshift('…');
  if (start + SHOWN_LINES < lines.length) shown.push('…');
  return shown.join('; ') || 'nothing';
}

function describe(program: string, difference: Difference<Finding['rule']>): Finding {
  const { rule, component, before, after } = difference;
  const cause = differsOnlyInLabels(difference) ? 'labels-renamed' : rule;
  const [, what = rule, fix = ''] = WORDING.find(([ending]) => cause.endsWith(ending)) ?? [];
  const versions =
    before.length + after.length > 0 ? `\n  was: ${excerpt(before, after)}\n  now: ${excerpt(after, before)}` : '';
  return { ...difference, program, message: `${component} ${what}${versions}`, fix };
}

export function compareVersions(old: Program, next: Program, version?: number): Differences<Finding, Finding> {
  const { problems, warnings } = findDifferences(old, next, version);
  const inWords = (difference: Difference<Finding['rule']>): Finding => describe(next.id, difference);
  return { problems: problems.map(inWords), warnings: warnings.map(inWords) };
}
