import { DevnetError } from '../errors.js';

/** Whatever goes wrong inside, the caller gets a `DevnetError`. */
export async function withCodes<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw DevnetError.from(error);
  }
}

export async function* streamWithCodes<T>(open: () => Promise<AsyncIterable<T>>): AsyncGenerator<T> {
  try {
    yield* await open();
  } catch (error) {
    throw DevnetError.from(error);
  }
}

/** A module's asynchronous functions. It is loaded at the first call, and whatever they throw gets a code. */
export function onDemand<Module>(load: () => Promise<Module>): Module {
  const call = (name: string, ...parameters: unknown[]): Promise<unknown> =>
    withCodes(async () => ((await load()) as Record<string, (...all: unknown[]) => unknown>)[name]?.(...parameters));
  return new Proxy({}, { get: (_, name: string) => call.bind(null, name) }) as Module;
}
