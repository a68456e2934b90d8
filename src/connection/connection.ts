import type { Control } from '../events.js';
import { readChainId } from '../storage/chain-id.js';
import type { NetworkFolder } from '../storage/folder.js';
import { throwIfAborted } from '../support/async.js';
import type { DeployedProgram } from '../transactions/chain-programs.js';
import { controlOf, withCodes, type CallOptions, type Context } from './context.js';

/** The network that a `Devnet` stands for. The functions behind its methods take this first. */
export interface Handle {
  folder: NetworkFolder;
  /** Read when a call needs it. */
  context(): Promise<Context>;
  defaults: CallOptions;
  /** Once it aborts, every call ends with its reason. */
  lifetime?: AbortSignal;
  /** The programs that earlier calls fetched, and the chain that they came from. */
  programs: { chain?: string; known?: Map<string, DeployedProgram> };
  /** The chain that the network had when this call was made. */
  chainId?: string;
}

export function handleOf(context: Context, defaults: CallOptions = {}): Handle {
  return { folder: context.folder, context: async () => context, defaults, programs: {} };
}

/** Binds a call to the present chain. It must come before the call's first `await`. */
export function onPresentChain(handle: Handle): Handle {
  return { ...handle, chainId: readChainId(handle.folder) };
}

export function signalFor({ defaults, lifetime }: Handle, options: CallOptions): AbortSignal | undefined {
  const { signal = defaults.signal } = options;
  return lifetime ? AbortSignal.any([lifetime, signal ?? []].flat()) : signal;
}

export function controlFor(handle: Handle, options: CallOptions): Control {
  const signal = signalFor(handle, options);
  throwIfAborted(signal);
  return controlOf({ signal, onProgress: options.onProgress ?? handle.defaults.onProgress });
}

/** A module's asynchronous functions. It is loaded at the first call, and whatever they throw gets a code. */
export function onDemand<Module>(load: () => Promise<Module>): Module {
  const call = (name: string, parameters: unknown[]): Promise<unknown> =>
    withCodes(async () => ((await load()) as Record<string, (...all: unknown[]) => unknown>)[name]?.(...parameters));
  const get =
    (_: object, name: string) =>
    (...parameters: unknown[]) =>
      call(name, parameters);
  return new Proxy({}, { get }) as Module;
}
