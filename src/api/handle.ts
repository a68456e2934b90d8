import type { Control } from '../events.js';
import type { NetworkFolder } from '../network/folder.js';
import { throwIfAborted } from '../support/async.js';
import type { DeployedProgram } from '../transactions/chain-programs.js';
import { controlOf, withCodes, type CallOptions, type Context } from './context.js';

/** The network that a `Devnet` stands for. The functions behind its methods take this first. */
export interface Handle {
  folder: NetworkFolder;
  /** Read when a call needs it. */
  context(): Promise<Context>;
  defaults: CallOptions;
  /** Of the chain that it last saw. */
  programs?: { chain: string; known: Map<string, DeployedProgram> };
}

export function handleOf(context: Context, defaults: CallOptions = {}): Handle {
  return { folder: context.folder, context: async () => context, defaults };
}

export function controlFor({ defaults }: Handle, options: CallOptions): Control {
  const { signal = defaults.signal, onProgress = defaults.onProgress } = options;
  throwIfAborted(signal);
  return controlOf({ signal, onProgress });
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
