import { tmpdir } from 'node:os';
import { throwIfAborted } from '../support/async.js';
import { BuilderProcess } from './process.js';
import type { Builder, BuilderSettings, JobResult } from './protocol.js';

const HANG_MS = 300_000;

/** Runs work that has no network with a builder of its own, which starts at the first job and ends with the work. */
export async function withTemporaryBuilder<T>(
  settings: BuilderSettings,
  signal: AbortSignal | undefined,
  work: (build: Builder) => Promise<T>,
): Promise<T> {
  const builder = new BuilderProcess(settings, { workDir: tmpdir(), idleMs: HANG_MS, hangMs: HANG_MS });
  const close = (): Promise<void> => builder.close();
  signal?.addEventListener('abort', close);
  try {
    return await work(async (name, request) => (await builder.run({ name, request })) as JobResult<typeof name>);
  } catch (error) {
    throwIfAborted(signal);
    throw error;
  } finally {
    signal?.removeEventListener('abort', close);
    await close();
  }
}
