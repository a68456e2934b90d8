import { DevnetError, type ErrorCode } from '../errors.js';
import type { Emit } from '../events.js';
import { unmet } from './expectations.js';
import type { Scenario } from './step.js';
import { ACTIONS, performStep, type Step } from './steps.js';

/** These errors say nothing of a step, so they must not pass for its expected failure. */
const NOT_OF_THE_STEP: ErrorCode[] = [
  'ABORTED',
  'BUILDER_FAILED',
  'CHAIN_REPLACED',
  'INTERNAL',
  'INVALID_CONFIG',
  'NO_NETWORK',
  'RELEASE_MISMATCH',
  'SUPERVISOR_LOST',
];

export function titleOf(step: Step): string {
  if (step.load) return step.name ?? `load ${step.load.rate} a second for ${step.load.duration} s`;
  if (Array.isArray(step.set) && step.set.length > 1) return step.name ?? `set ${step.set.length} entries`;
  const words = (value: unknown): string[] =>
    typeof value === 'object' && value !== null
      ? Object.entries(value).flatMap(([key, member]) => (['wait', 'changes'].includes(key) ? [] : words(member)))
      : [String(value)];
  const action = ACTIONS.find((each) => step[each] !== undefined) ?? 'expect';
  const value = step[action];
  const hasVariants = ['node', 'stake', 'snapshot', 'expect', 'advance'].includes(action);
  const variant = hasVariants && typeof value === 'object' ? Object.keys(value) : [];
  return step.name ?? [action, ...variant, ...(value === true ? [] : words(value))].join(' ');
}

/** A step with `fails` passes only on the failure that it describes. */
export async function runStep(scenario: Scenario, step: Step, emit: Emit): Promise<void> {
  const { fails } = step;
  const performed = performStep(step, scenario, step.id);
  if (!fails) return void (await performed);
  const error = await performed.then(() => undefined, DevnetError.from);
  if (!error) throw unmet('The step succeeded, and was expected to fail');
  if (NOT_OF_THE_STEP.includes(error.code)) throw error;
  if (fails === true) {
    if (error.code === 'PROGRAM_NOT_FOUND' || (error.code === 'INVALID_CALL' && !('halted' in error.details)))
      throw error.reworded({ suggestions: [...error.suggestions, `if that is meant, write \`fails: ${error.code}\``] });
    return emit({ type: 'notice', message: `It failed with ${error.code}: ${error.message}` });
  }
  const { code, message } = typeof fails === 'string' ? { code: fails, message: undefined } : fails;
  if (code && error.code !== code)
    throw unmet(`The step failed with ${error.code}, and ${code} was expected: ${error.message}`);
  if (message && !error.message.includes(message))
    throw unmet(`The step failed without "${message}" in its message: ${error.message}`);
}
