import { randomBytes } from 'node:crypto';
import { finished } from 'node:stream/promises';
import { DevnetError } from '../../errors.js';
import { poll } from '../../support/async.js';
import { listHosts } from './hosts.js';
import type { Manager } from './manager.js';
import { createService, hasEnded, readOutput, removeService, startFailure } from './services.js';
import type { ServicePlan, Task } from './services.js';

// We reach only the manager, which knows little of a host. So a job runs a script on the host, and gives its output.

const JOB_TIMEOUT_MS = 120_000;
/** Over ssh each job takes a connection, and sshd turns away more than ten that begin at once. */
export const JOBS_AT_ONCE = 8;

type Job = Omit<ServicePlan, 'name' | 'role'> & { timeoutMs?: number; signal?: AbortSignal };

export function uniqueName(stem: string): string {
  return `${stem}-${randomBytes(3).toString('hex')}`;
}

/** Waits for a service's script to end, and gives what it printed. */
export async function awaitOutput(manager: Manager, service: string, plan: ServicePlan & Job): Promise<string> {
  const { host, signal, timeoutMs = JOB_TIMEOUT_MS } = plan;
  const absent = (trouble: string): DevnetError =>
    new DevnetError('DOCKER_UNAVAILABLE', `${host.name} ${trouble}`, [
      `check ${host.name} and its Docker daemon, and see \`docker node ls\``,
    ]);
  let task: Task | undefined;
  const isDone = async (): Promise<boolean> => {
    [task] = (await manager.ask((docker) => docker.listTasks({ filters: { service: [service] } }))) as Task[];
    if (task && hasEnded(task)) return true;
    const trouble = (await listHosts(manager)).find(({ id }) => id === host.id)?.trouble;
    if (trouble) throw absent(trouble);
    return false;
  };
  if (!(await poll(isDone, { intervalMs: 200, timeoutMs, signal })))
    throw absent(`did not run a container in ${timeoutMs / 1000} s (${task?.Status.Err ?? task?.Status.State})`);
  const failure = task && startFailure(task, plan);
  if (failure) throw failure;
  return (await readFinalOutput(manager, service)) ?? Promise.reject(absent('did not send the output of a container'));
}

/** Gives the output of a service that has ended, or undefined if its host did not send all of it. */
export async function readFinalOutput(manager: Manager, service: string): Promise<string | undefined> {
  let output = '';
  const stream = await readOutput(manager, service, {}, (chunk) => (output += chunk.toString()));
  return finished(stream).then(
    () => output,
    () => undefined,
  );
}

export async function runJob(manager: Manager, job: Job): Promise<string> {
  const plan = { ...job, name: uniqueName('job'), role: 'job' as const };
  const service = await createService(manager, plan);
  try {
    return await awaitOutput(manager, service, plan);
  } finally {
    await removeService(manager, service);
  }
}
