import type { EngineKind } from '../config/options.js';
import type { Invocation, Placement } from '../config/placement.js';
import type { ChainIdentity, NodeId, PortKind } from '../config/topology.js';

export interface NodeSettings extends ChainIdentity {
  verbosity?: number;
  /** Make no block until told to. Only an engine that mines can. */
  holdBlocks: boolean;
}

/** What to run. Where it runs is a runtime's business. */
export interface Engine {
  kind: EngineKind;
  /** The name of its binary. */
  binaryName: string;
  /** Whether blocks are made on request. If not, validators make them, round by round. */
  mines: boolean;
  /** The height to which it runs by itself at each start. */
  opensAt: number;
  megabytesPerNode: number;
  portsOf(node: NodeId): PortKind[];
  /** Readies a node's folders before each start. */
  prepare(chainDir: string, scratchDir: string, chain: ChainIdentity): Promise<void>;
  invocation(node: NodeId, placement: Placement, settings: NodeSettings): Invocation;
}

/** One binary or image of an engine. */
export interface EngineBuild {
  /** Differs whenever the binary does. */
  id: string;
  version: string;
  consensusVersions: number;
}
