import type { Builder } from '../builder/protocol.js';
import type { ChainClient } from '../chain/client.js';
import type { EngineKind, GenesisKind, NetworkName, NetworkOptions, SettingName, Settings } from '../config/options.js';
import type { Invocation, Placement, Executable } from '../config/placement.js';
import type { ChainIdentity, NodeCounts, NodeId, PortKind } from '../config/topology.js';
import type { Control } from '../events.js';
import type { Check } from '../support/checkup.js';
import type { ConsensusFact } from './log-format.js';

interface NodeSettings extends ChainIdentity {
  engineVersion: string;
  genesis: GenesisKind;
  verbosity?: number;
  /** Make no block until told to. Only an engine that mines can. */
  holdBlocks: boolean;
}

export type BinaryChoice = NetworkOptions & {
  /** Allows an install that takes long. */
  install?: boolean;
  /** Nothing may be fetched, however quickly. */
  onlyLook?: boolean;
};

export interface EngineInfo {
  engine: EngineKind;
  version: string;
  installed: boolean;
  path: string;
}

/** An engine answers the routes that its nodes lack from these sources. */
export interface RouteSources extends ChainIdentity {
  engineVersion: string;
  client: ChainClient;
  build: Builder;
  /** Gives the transactions that wait for a block, by id. */
  held(): Promise<Map<string, unknown>>;
  logEntry(transactionId: string): string | undefined;
}

/** An engine is the program that nodes run. A runtime decides where they run. */
export interface Engine {
  kind: EngineKind;
  binaryName: string;
  /** Messages use this clause to say what the engine is. */
  description: string;
  /** Not every engine takes these settings, so any of them chooses one that does. */
  settings: SettingName[];
  /** Whether blocks are made on request. If not, validators make them, round by round. */
  mines: boolean;
  /** A chain stays at this consensus version unless it asks for a later one. */
  usualVersion: number;
  /** Gives the height that the engine reaches by itself at each start. */
  firstHeight(versionCount: number): number;
  megabytesPerNode: number;

  /** Fills in what the settings leave open, and refuses what it cannot run. */
  countNodes(network: NetworkName, settings: Settings, existing?: Partial<NodeCounts>): NodeCounts;
  nodes(counts: NodeCounts): NodeId[];
  /** Refuses a node that it could not add to a running chain. */
  assertCanJoin?(node: NodeId, chain: ChainIdentity): void;
  /** Whether nodes of these two releases cannot connect to each other. */
  cannotMix?(version: string, other: string): boolean;
  portsOf(node: NodeId): PortKind[];
  /** Gives the warnings to show before a start. */
  advisories?(chain: ChainIdentity & { engineVersion: string }): Iterable<string>;

  /** Gives the path of the engine's binary, and installs it if `choice` allows. */
  locate(choice: BinaryChoice, cacheDir: string, control: Control): Promise<string>;
  /** A version manager's shim may stand for its binary, and stay the same when the version changes. */
  mayBeShim?: boolean;
  /** Refuses a binary that is not the one that was chosen. */
  assertChosen?(choice: BinaryChoice, version: string): void;
  /** Counts the consensus versions that a binary knows, if it will say. `banner` is its answer to `--version`. */
  countVersions(executable: Executable, banner: string, scratchDir: string): Promise<number | undefined>;
  /** Lists the pinned version, and any other in the cache. */
  list(cacheDir: string): Promise<EngineInfo[]>;
  /** `doctor` runs these checks, and shows each under its key. */
  checks?: Record<string, Check>;

  /** Gives the file of the genesis block for a fresh chain, unless the engine is to use its own. */
  genesisFile?(settings: NetworkOptions): string | undefined;
  /** Readies a node's folders before each start. */
  prepare(chainDir: string, scratchDir: string, chain: ChainIdentity, node: NodeId): Promise<void>;
  invocation(node: NodeId, placement: Placement, settings: NodeSettings): Invocation;
  /** The token for a node's guarded routes is in the file with this path prefix, in its chain folder. */
  tokenFile?: string;
  /** Gives the JSON for a route that the nodes lack. Undefined leaves the request to the node. */
  answerFor?(route: string, sources: RouteSources): Promise<unknown>;
  factIn(logText: string): ConsensusFact | undefined;
}
