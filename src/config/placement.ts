import type { NodeId, PortKind } from './topology.js';

// The types that engines and runtimes exchange, since neither imports the other.

/** A node's addresses and folders, as its runtime lays them out. */
export interface Placement {
  /** Each is `host:port`. */
  listen: Record<PortKind, string>;
  peers: { id: NodeId; node: string; bft: string }[];
  /** Holds `ledger/` and `data/`. */
  chainDir: string;
  scratchDir: string;
}

export interface Invocation {
  args: string[];
  env: Record<string, string>;
  /** Its HOME must be its scratch folder. A runtime that can lets it see these folders of the user's there. */
  ownHome?: { sharing: string[] };
}

export const RUN_ONCE_TIMEOUT_MS = 15_000;

/** A binary or an image, to be asked what it is. */
export interface Executable {
  label: string;
  /** This is cheap to get, and changes whenever the content may have. */
  stamp: unknown;
  contentId(): Promise<string>;
  /** Runs it to its end, and gives its output. `invoke` is told where the program sees `scratchDir`. */
  run(scratchDir: string, invoke: (scratchDir: string) => Invocation): Promise<string>;
}

export interface EngineBuild {
  /** Differs whenever the binary does. */
  id: string;
  version: string;
  consensusVersions: number;
}

/** An engine that is ready to run. */
export interface ResolvedEngine {
  /** A binary or an image, whichever the runtime runs. */
  program: string;
  build: EngineBuild;
  dockerHost?: string;
}

/** How a runtime gets at an engine. */
export interface EngineProvider {
  kind: string;
  binaryName: string;
  /** Its binary for this machine. */
  binary(): Promise<ResolvedEngine>;
  inspect(executable: Executable): Promise<EngineBuild>;
}
