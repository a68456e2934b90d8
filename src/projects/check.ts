import { isSameInAnyOrder, type Program } from '../aleo/bytecode/program.js';
import { compareVersions, type Finding } from '../aleo/upgrade/findings.js';
import { describePolicy, policyOf } from '../aleo/upgrade/policy.js';
import type { Control, PolicyKind } from '../events.js';
import { isFile } from '../support/files.js';
import { readProgramFile } from './build-output.js';

export interface ProgramCheck {
  id: string;
  changed: boolean;
  compatible: boolean;
  policy: PolicyKind;
  /** Who may send the upgrade. */
  sender: string;
  problems: (Finding | PolicyFinding)[];
  warnings: Finding[];
}

type PolicyFinding = Omit<Finding, 'rule'> & { rule: 'policy-noupgrade' };

export interface CheckReport extends Pick<ProgramCheck, 'compatible' | 'policy' | 'problems' | 'warnings'> {
  /** Each program that both sides have. `policy` above is that of the first one that fails, or else that changed. */
  programs: ProgramCheck[];
}

function checkPair(old: Program, next: Program): ProgramCheck {
  const policy = policyOf(old);
  const changed = !isSameInAnyOrder(old, next);
  const { problems: found = [], warnings = [] } = changed ? compareVersions(old, next) : {};
  const problems: ProgramCheck['problems'] = found;
  if (changed && policy.kind === 'noupgrade') {
    problems.push({
      rule: 'policy-noupgrade',
      program: next.id,
      component: 'constructor',
      before: [],
      after: [],
      message: 'constructor is @noupgrade, and allows edition 0 only',
      fix: 'deploy the new version under another name',
    });
  }
  return {
    id: next.id,
    changed,
    compatible: problems.length === 0,
    policy: policy.kind,
    sender: describePolicy(policy),
    problems,
    warnings,
  };
}

async function programsAt(path: string, control: Control): Promise<Program[]> {
  if (isFile(path) && !path.endsWith('.json')) return [readProgramFile(path)];
  const { loadPrograms } = await import('./load.js');
  return (await loadPrograms([path], {}, control)).programs;
}

export async function checkPaths(oldPath: string, newPath: string, control: Control): Promise<CheckReport> {
  const [before, after] = [await programsAt(oldPath, control), await programsAt(newPath, control)];
  const oldById = new Map(before.map((program) => [program.id, program]));
  const pairs = after.flatMap((next) => {
    const old = oldById.get(next.id);
    return old ? [checkPair(old, next)] : [];
  });
  // With no id in common, the two main programs are compared, which reports just that.
  const [oldMain, newMain] = [before.at(-1), after.at(-1)];
  const programs = pairs.length === 0 && oldMain && newMain ? [checkPair(oldMain, newMain)] : pairs;
  const decisive =
    programs.find((each) => !each.compatible) ?? programs.find((each) => each.changed) ?? programs.at(-1);
  return {
    compatible: programs.every((each) => each.compatible),
    policy: decisive?.policy ?? 'none',
    problems: programs.flatMap((each) => each.problems),
    warnings: programs.flatMap((each) => each.warnings),
    programs,
  };
}
