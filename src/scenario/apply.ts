import { chainReplaced } from '../chain/client.js';
import type { DevnetFile } from '../config/devnet-file.js';
import type { Step } from '../config/steps-schema.js';
import { DevnetError, type ErrorCode } from '../errors.js';
import type { Control, Emit, StepReport } from '../events.js';
import { throwIfAborted } from '../support/async.js';
import { shownPath, writeAtomically } from '../support/files.js';
import { Actions, titleOf } from './actions.js';
import { checkFailure } from './expectations.js';
import { toJUnit } from './junit.js';
import { Loads } from './loads.js';
import type { ScenarioTarget } from './target.js';
import { validateSteps } from './validate.js';

export interface ApplyReport {
  file: string;
  steps: StepReport[];
}

/** These say nothing of a step, so they must not pass for its expected failure. */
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

async function runStep(actions: Actions, step: Step, emit: Emit): Promise<void> {
  if (!step.fails) return void (await actions.perform(step));
  const error = await actions.perform(step).then(() => undefined, DevnetError.from);
  if (error && NOT_OF_THE_STEP.includes(error.code)) throw error;
  checkFailure(step.fails, error);
  if (step.fails === true) emit({ type: 'notice', message: `It failed with ${error?.code}: ${error?.message}` });
}

/** Runs a file's steps in order, up to the first that fails. */
export async function applyFile(
  network: ScenarioTarget,
  file: DevnetFile,
  { junit, chainId }: { junit?: string; chainId(): string | undefined },
  { emit, signal }: Control,
): Promise<ApplyReport> {
  validateSteps(file, await network.status());
  const loads = new Loads(network, { emit, signal });
  const actions = new Actions(network, file, loads, signal);
  const report: ApplyReport = { file: file.path, steps: [] };
  let failure: DevnetError | undefined;
  let ownChain = chainId();
  const assertOwnChain = (): void => {
    if ((chainId() ?? ownChain) !== ownChain) throw chainReplaced();
  };

  for (const { step, line } of file.steps) {
    const result: StepReport = { name: titleOf(step), line, status: 'skipped', seconds: 0 };
    report.steps.push(result);
    if (failure) continue;
    emit({ type: 'phase', title: result.name });
    const startedAt = performance.now();
    try {
      throwIfAborted(signal);
      assertOwnChain();
      await runStep(actions, step, emit);
      if (step.revert ?? step.snapshot?.restore) ownChain = chainId();
      assertOwnChain();
      result.status = 'passed';
    } catch (error) {
      const thrown = DevnetError.from(error);
      const { code, message, suggestions } = (result.error = thrown.toJSON());
      result.status = 'failed';
      failure = new DevnetError(code, `${shownPath(file.path)}:${line}: ${message}`, suggestions, {}, thrown.cause);
    }
    result.seconds = Math.round(performance.now() - startedAt) / 1000;
    const load = loads.takeFigures();
    if (load) result.load = load;
    emit({ type: 'step', step: result });
  }
  await loads.end();
  for (const { step, line } of failure ? [] : file.steps) {
    const isFollowed = file.steps.some((later) => step.id !== undefined && later.step.wait === step.id);
    if ((step.execute ?? step.fund)?.wait !== false || isFollowed) continue;
    const message = `${shownPath(file.path)}:${line}: no \`wait\` step follows this call, so it may have been rejected`;
    emit({ type: 'warning', message });
  }
  if (junit) await writeAtomically(junit, toJUnit(shownPath(file.path), report.steps));
  if (failure) throw failure.withDetails(report);
  return report;
}
