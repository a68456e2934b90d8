import { resolve } from 'node:path';
import { AccountBook } from '../config/accounts.js';
import type { DevnetFile } from '../config/devnet-file.js';
import { option, text } from '../config/options-schema.js';
import { Connection } from '../connection/connection.js';
import type { CallOptions, Context } from '../connection/context.js';
import { statusOf } from '../connection/lifecycle.js';
import { DevnetError } from '../errors.js';
import type { Control, Emit, StepReport } from '../events.js';
import { operation } from '../operations/operation.js';
import { assertChainId, readChainId } from '../storage/chain-id.js';
import { throwIfAborted } from '../support/async.js';
import { shownPath, writeAtomically } from '../support/files.js';
import { readDevnetFile } from './devnet-file.js';
import { toJUnit } from './junit.js';
import { runStep, titleOf } from './run-step.js';
import { Scenario } from './step.js';
import type { Step } from './steps.js';
import { validateSteps } from './validate.js';

export interface ApplyReport {
  file: string;
  steps: StepReport[];
}

/** The named `devnet.yaml`, or else the nearest, whose steps were checked when the context was read. */
function fileToApply({ surroundings }: Context, path: string | undefined): DevnetFile<Step> {
  const file = path ? readDevnetFile(resolve(surroundings.cwd, path)) : surroundings.file;
  if (file) return file as DevnetFile<Step>;
  throw new DevnetError('FILE_UNREADABLE', 'There is no devnet.yaml here or above', [
    'name a file, or write one with `aleo-devnet init`',
  ]);
}

/** The network as a file's steps see it: with that file's accounts and defaults. */
function contextUnder(context: Context, { settings }: DevnetFile): Context {
  const { surroundings, accounts, defaults } = context;
  const { substitute = defaults.substitute, rename = defaults.rename, from = defaults.from } = settings;
  const book = new AccountBook(surroundings, { ...accounts.named, ...settings.accounts });
  return { ...context, accounts: book, defaults: { substitute, rename, from } };
}

/** A step is one phase of the progress display, so the phases of the calls inside it become its details. */
function insideStep({ emit, signal }: Control): CallOptions {
  const onProgress: Emit = (event) => {
    if (event.type === 'phase') emit({ type: 'detail', text: event.title });
    else if (event.type !== 'plan' && event.type !== 'program') emit(event);
  };
  return { signal, onProgress };
}

const options = { junit: option(text, 'Write a JUnit report of the steps', 'FILE') };

/** Runs a file's steps in order, up to the first that fails. */
export const apply = operation(options, async (network, { junit }: { junit?: string }, path?: string) => {
  const { emit, signal } = network.control;
  const context = await network.context();
  const file = fileToApply(context, path);
  await network.supervisor();
  validateSteps(file, await statusOf(network.folder, network.control));
  const scenario = new Scenario(Connection.to(contextUnder(context, file), insideStep(network.control)), file.folder);
  const report: ApplyReport = { file: file.path, steps: [] };
  let failure: DevnetError | undefined;
  let ownChain = readChainId(network.folder);

  for (const { step, line } of file.steps) {
    const result: StepReport = { name: titleOf(step), line, status: 'skipped', seconds: 0 };
    report.steps.push(result);
    if (failure) continue;
    emit({ type: 'phase', title: result.name });
    const startedAt = performance.now();
    try {
      throwIfAborted(signal);
      assertChainId(network.folder, ownChain);
      await runStep(scenario, step, emit);
      if (step.revert ?? step.snapshot?.restore) ownChain = readChainId(network.folder);
      assertChainId(network.folder, ownChain);
      result.status = 'passed';
    } catch (error) {
      const thrown = DevnetError.from(error);
      const { code, message, suggestions } = (result.error = thrown.toJSON());
      result.status = 'failed';
      failure = new DevnetError(code, `${shownPath(file.path)}:${line}: ${message}`, suggestions, {}, thrown.cause);
    }
    result.seconds = Math.round(performance.now() - startedAt) / 1000;
    const load = scenario.loads.takeFigures();
    if (load) result.load = load;
    const changes = scenario.takeChanges();
    if (changes) result.changes = changes;
    emit({ type: 'step', step: result });
  }
  await scenario.loads.end();
  for (const { step, line } of failure ? [] : file.steps) {
    const isFollowed = file.steps.some((later) => step.id !== undefined && later.step.wait === step.id);
    if ((step.execute ?? step.fund)?.wait !== false || isFollowed) continue;
    const message = `${shownPath(file.path)}:${line}: no \`wait\` step follows this call, so it may have been rejected`;
    emit({ type: 'warning', message });
  }
  if (junit)
    await writeAtomically(resolve(context.surroundings.cwd, junit), toJUnit(shownPath(file.path), report.steps));
  if (failure) throw failure.withDetails(report);
  return report;
});
