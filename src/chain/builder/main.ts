// The builder's process: it takes one job at a time from its parent, and ends with it.
import { DevnetError, messageOf, type ErrorCode } from '../../errors.js';
import { redactKeys } from '../../support/words.js';
import { HaltGuard, isTrap } from './halts.js';
import { Jobs } from './jobs.js';
import type { BuilderSettings, Job, JobAnswer, JobName } from './protocol.js';
import { loadSdk } from './sdk.js';

const FAULT_OF_THE_INPUT: Partial<Record<JobName, [ErrorCode, ...string[]]>> = {
  canonical: ['INVALID_PROGRAM', 'correct the program, or build it again'],
  deployment: ['INVALID_PROGRAM', 'correct the program, or build it again against its present imports'],
  execution: ['INVALID_CALL'],
  evaluate: ['INVALID_CALL'],
  sign: ['INVALID_CALL'],
  decrypt: ['INVALID_CALL', 'check the ciphertext for a typing mistake'],
  programAddress: ['UNKNOWN_ACCOUNT', "check the program's name"],
  address: ['UNKNOWN_ACCOUNT', 'check the private key'],
};

const halts = new HaltGuard();
let fatal: DevnetError | undefined;
const jobs = loadSdk(JSON.parse(process.argv[2] ?? '') as BuilderSettings, halts, (error) => {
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
    if (fatal || !fault || isTrap(error)) return crashed(error);
    const [code, ...suggestions] = fault;
    return { error: { code, message: redactKeys(messageOf(error)).slice(0, 1000), suggestions } };
  }
}

process.on('message', (job: Job) => void answer(job).then((result) => process.send?.(result)));
process.on('uncaughtException', (error) => halts.absorbs(error) || process.send?.(crashed(error)));
process.on('disconnect', () => process.exit());
