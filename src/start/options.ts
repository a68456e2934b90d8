import type { Location, NetworkOptions, Settings } from '../config/options.js';
import type { Selected } from '../deploy/selection.js';
import type { Control, ProgramReport } from '../events.js';
import type { Manifest } from '../storage/manifest.js';
import type { SupervisorClient } from '../connection/client.js';
import type { CallOptions, Context } from '../connection/context.js';

export interface StartOptions extends Location, NetworkOptions, CallOptions {
  /**
   * A folder of its own and any free ports, all removed when it stops.
   * This is the default, unless `name`, `storage` or `detach` is given.
   */
  throwaway?: boolean;
  /** Lets the network outlive this process. Otherwise it ends with it, however the process ends. */
  detach?: boolean;
  /** Discards the stored chain first. */
  clearStorage?: boolean;
  /** Runs from genesis, and neither reads nor writes the cache of chains. */
  cold?: boolean;
  /** Installs the engine if it is missing. */
  install?: boolean;
  /** Starts from a snapshot, by name or as a file. */
  snapshot?: string;
  /** Leaves a chain that the network has already as it is: `deploy` is then only for a fresh one. */
  deployOnlyIfFresh?: boolean;
  /** False starts the transaction builder only when it is first needed, which saves seconds of CPU and 300 MB. */
  warmBuilder?: boolean;
}

export interface StartHooks {
  /** What to deploy if `deploy` names nothing. */
  programs?: Selected;
  /** May refuse the network before anything is started. */
  vet?(manifest: Manifest): void;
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
