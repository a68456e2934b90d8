import type { NodeId, PortKind } from './topology.js';

/** A node's world, as its runtime lays it out. */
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
}

/** Runs an engine to its end, and gives its output. `invoke` is told where the program sees `scratchDir`. */
export type RunOnce = (scratchDir: string, invoke: (scratchDir: string) => Invocation) => Promise<string>;
