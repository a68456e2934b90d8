import type { Builder } from '../builder/protocol.js';
import type { ChainClient } from '../chain/client.js';
import type { EngineKind, NetworkName, NetworkOptions, SettingName, Settings } from '../config/options.js';
import type { Invocation, Placement, Specimen } from '../config/placement.js';
import type { ChainIdentity, NodeCounts, NodeId, PortKind } from '../config/topology.js';
import type { Control } from '../events.js';
import type { Check } from '../support/checkup.js';
import type { ConsensusFact } from './log-grammar.js';

export interface NodeSettings extends ChainIdentity {
  engineVersion: string;
  verbosity?: number;
  /** Make no block until told to. Only an engine that mines can. */
  holdBlocks: boolean;
}

export type BinaryChoice = NetworkOptions & { install?: boolean };

export interface EngineInfo {
  engine: EngineKind;
  version: string;
  installed: boolean;
  path: string;
}

/** What an answer in a node's place can be made from. */
export interface RouteSources extends ChainIdentity {
  engineVersion: string;
  client: ChainClient;
  build: Builder;
  /** The transactions that wait for a block, by id. */
  held(): Promise<Map<string, unknown>>;
  logEntry(transactionId: string): string | undefined;
}

/** What to run. Where it runs is a runtime's business. */
export interface Engine {
  kind: EngineKind;
  binaryName: string;
  /** A clause for messages that says what it is. */
  nature: string;
  /** The settings that only it takes. Any of them chooses it. */
  settings: SettingName[];
  /** Whether blocks are made on request. If not, validators make them, round by round. */
  mines: boolean;
  /** The height to which it runs by itself at each start. */
  firstHeight: number;
  megabytesPerNode: number;

  /** Fills in what the settings leave open, and refuses what it cannot run. */
  countNodes(network: NetworkName, settings: Settings, existing?: Partial<NodeCounts>): NodeCounts;
  nodes(counts: NodeCounts): NodeId[];
  /** Refuses a node that it could not add to a running chain. */
  assertCanJoin?(node: NodeId, chain: ChainIdentity): void;
  portsOf(node: NodeId): PortKind[];
  /** What the user should know before it starts. */
  advisories?(chain: ChainIdentity & { engineVersion: string }): Iterable<string>;

  /** The path of its binary. */
  locate(choice: BinaryChoice, cacheDir: string, control: Control): Promise<string>;
  /** Refuses a binary that is not the one that was chosen. */
  assertChosen?(choice: BinaryChoice, version: string): void;
  /** Undefined if the binary will not say. `banner` is its answer to `--version`. */
  countVersions(specimen: Specimen, banner: string, scratchDir: string): Promise<number | undefined>;
  /** The pinned release, and any other in the cache. */
  list(cacheDir: string): Promise<EngineInfo[]>;
  /** For `doctor`, by name. */
  checks?: Record<string, Check>;

  /** Readies a node's folders before each start. */
  prepare(chainDir: string, scratchDir: string, chain: ChainIdentity, node: NodeId): Promise<void>;
  invocation(node: NodeId, placement: Placement, settings: NodeSettings): Invocation;
  /** In a node's chain folder, how the path starts of the file with the token for the routes that it guards. */
  tokenFile?: string;
  /** The JSON for a route that its nodes lack. Undefined leaves the request to the node. */
  answerFor?(route: string, sources: RouteSources): Promise<unknown>;
  factIn(logText: string): ConsensusFact | undefined;
}
