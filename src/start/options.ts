import * as z from 'zod';
import { libraryOnly, networkOptions, option, text, type Shape } from '../config/options-schema.js';
import type { Location, NetworkOptions, Settings } from '../config/options.js';
import type { SupervisorClient } from '../connection/client.js';
import type { CallOptions, Context } from '../connection/context.js';
import type { Selected } from '../deploy/selection.js';
import type { Control, ProgramReport } from '../events.js';
import type { Manifest } from '../storage/manifest.js';

export interface StartOptions extends Location, NetworkOptions, CallOptions {
  /** Gives the network a folder and ports of its own, and removes it when it stops. @default true without `name`, `storage` or `detach` */
  throwaway?: boolean;
  /** Lets the network outlive this process. Otherwise the network ends when the process does. @default false */
  detach?: boolean;
  /** Discards the stored chain first. @default false */
  clearStorage?: boolean;
  /** Runs from genesis, and neither reads nor writes the cache of chains. @default false */
  cold?: boolean;
  /** Installs the engine if it is missing. @default false */
  install?: boolean;
  /** Starts from a snapshot, by name or as a file. */
  snapshot?: string;
  /** Applies `deploy` only to a fresh chain, and leaves a stored one as it is. @default false */
  deployOnlyIfFresh?: boolean;
  /** With false, the transaction builder starts only when it is needed, which saves seconds of CPU and 300 MB. @default true */
  warmBuilder?: boolean;
}

export const startOptions = {
  ...{ name: libraryOnly, storage: libraryOnly, cwd: libraryOnly, config: libraryOnly },
  ...networkOptions,
  ...{ throwaway: libraryOnly, detach: libraryOnly, deployOnlyIfFresh: libraryOnly },
  snapshot: option(text, 'Start from a snapshot, by file or by name', 'FILE'),
  cold: option(z.boolean(), 'Run from genesis, without the cache of chains'),
  clearStorage: option(z.boolean(), 'Discard the stored chain first'),
  install: option(z.boolean(), 'Build snarkOS if it is missing'),
  warmBuilder: option(z.boolean(), 'Warm the transaction builder up before it is needed (default: yes)'),
} satisfies Shape<StartOptions>;

export interface StartHooks {
  /** What to deploy if `deploy` names nothing. */
  programs?: Selected;
  /** Where the network logs its calls, in place of the file that the environment names. */
  costLog?: string;
  /** May refuse the network before anything is started. */
  validate?(manifest: Manifest): void;
  /** Runs after a failure, while the logs still exist. */
  beforeTeardown?(): Promise<void>;
}

/** All that the user asked for, wherever they said it. */
export interface StartRequest extends Context, StartHooks {
  settings: Settings & StartOptions;
  control: Control;
}

/** How a network came to be running. */
export interface StartReport {
  /** `running`: it was there already. `stored`: its own chain was reopened. `cache`: a warm start. */
  from: 'genesis' | 'cache' | 'snapshot' | 'stored' | 'running';
  /** What `deploy` did. */
  programs: ProgramReport[];
}

export interface Started extends StartReport {
  supervisor: SupervisorClient;
}
