// The builder's process: it takes one job at a time from its parent, and ends with it.
import { DevnetError, messageOf, type ErrorCode } from '../../errors.js';
import { redactKeys } from '../../support/words.js';
import { Jobs } from './jobs.js';
import type { BuilderSettings, Job, JobAnswer, JobName } from './protocol.js';
import { loadSdk } from './sdk.js';

const FAULT_OF_THE_INPUT: Partial<Record<JobName, [ErrorCode, string]>> = {
  canonical: ['INVALID_PROGRAM', 'correct the program, or build it again'],
  deployment: ['INVALID_PROGRAM', 'correct the program, or build it again against its present imports'],
  execution: ['INVALID_CALL', 'check the inputs; each value needs its type, as in 1u32'],
  address: ['UNKNOWN_ACCOUNT', 'check the private key'],
};

let fatal: DevnetError | undefined;
const jobs = loadSdk(JSON.parse(process.argv[2] ?? '') as BuilderSettings, (error) => {
  fatal ??= error;
  throw error;
}).then((sdk) => new Jobs(sdk));

/** After a trap the SDK's memory cannot be trusted, so the parent is told to replace this process. */
function crashed(error: unknown): JobAnswer {
  const message = `The SDK crashed: ${redactKeys(messageOf(error))}`;
  return {
    error: (
      fatal ?? new DevnetError('BUILDER_FAILED', message, ['try again; a very large program can exhaust its 4 GB'])
    ).toJSON(),
  };
}

async function answer({ name, request }: Job): Promise<JobAnswer> {
  const ready = await jobs;
  try {
    return { result: await ready[name](request as never) };
  } catch (error) {
    const fault = FAULT_OF_THE_INPUT[name];
    if (fatal || !fault || (error instanceof Error && error.name === 'RuntimeError')) return crashed(error);
    return { error: { code: fault[0], message: redactKeys(messageOf(error)).slice(0, 1000), suggestions: [fault[1]] } };
  }
}

process.on('message', (job: Job) => void answer(job).then((result) => process.send?.(result)));
process.on('uncaughtException', (error) => process.send?.(crashed(error)));
process.on('disconnect', () => process.exit());
