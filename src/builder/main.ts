// This is the builder's process. It takes one job at a time from its parent, and ends with it.
import type { DevnetError } from '../errors.js';
import { failureOf } from './failures.js';
import { HaltGuard } from './halts.js';
import { createJobs } from './jobs.js';
import type { BuilderSettings, Job, JobAnswer, JobName } from './protocol.js';
import { loadSdk } from './sdk.js';

// The SDK's own frames would use up the usual ten.
Error.stackTraceLimit = 30;

const halts = new HaltGuard();
let fatal: DevnetError | undefined;
const jobs = loadSdk(JSON.parse(process.argv[2] ?? '') as BuilderSettings, halts, (error) => {
  fatal ??= error;
  throw error;
}).then(createJobs);

function failed(error: unknown, job?: JobName): JobAnswer {
  return { error: (fatal ?? failureOf(error, job, halts.panic)).toJSON() };
}

async function answer({ name, request }: Job): Promise<JobAnswer> {
  const ready = await jobs;
  try {
    return { result: await ready[name](request as never) };
  } catch (error) {
    return failed(error, name);
  }
}

process.on('message', (job: Job) => void answer(job).then((result) => process.send?.(result)));
process.on('uncaughtException', (error) => halts.absorbs(error) || process.send?.(failed(error)));
process.on('disconnect', () => process.exit());
