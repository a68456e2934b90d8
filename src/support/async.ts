import { setTimeout as delay } from 'node:timers/promises';
import { DevnetError, interrupted } from '../errors.js';

/** Gives the error that ends an aborted call: the signal's reason, if that is a `DevnetError`. */
export function abortErrorOf({ reason }: AbortSignal): DevnetError {
  return reason instanceof DevnetError ? reason : interrupted();
}

export function throwIfAborted(signal?: AbortSignal): void {
  if (signal?.aborted) throw abortErrorOf(signal);
}

export async function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  await delay(milliseconds, undefined, { signal }).catch(() => throwIfAborted(signal));
}

interface PollOptions {
  intervalMs: number;
  timeoutMs?: number;
  signal?: AbortSignal;
}

/** Asks until the answer is neither undefined nor false. Undefined means that the time ran out. */
export async function poll<T>(
  ask: () => Promise<T | undefined | false> | T | undefined | false,
  { intervalMs, timeoutMs = Infinity, signal }: PollOptions,
): Promise<T | undefined> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    throwIfAborted(signal);
    const answer = await ask();
    if (answer !== undefined && answer !== false) return answer;
    if (performance.now() >= deadline) return undefined;
    await sleep(intervalMs, signal);
  }
}

export async function settlesWithin(promise: Promise<unknown>, milliseconds: number): Promise<boolean> {
  const timer = new AbortController();
  const settled = promise.then(
    () => true,
    () => true,
  );
  const result = await Promise.race([settled, delay(milliseconds, false, { signal: timer.signal })]);
  timer.abort();
  return result;
}

/** Like `Promise.all`, but it fails only once nothing is still running. */
export async function finishAll<T>(work: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

export async function mapLimited<T, R>(items: readonly T[], limit: number, map: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  const work = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await map(item);
  };
  await finishAll(Array.from({ length: limit }, work));
  return results;
}

/** Runs jobs one at a time, in the order given. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(job: () => Promise<T>): Promise<T> {
    const result = this.last.then(job);
    this.last = result.catch(() => undefined);
    return result;
  }
}
