import type { Job } from '../builder/protocol.js';
import type { NodeId, Ports } from '../config/topology.js';
import type { Entry } from '../engines/mapping-storage.js';
import type { ErrorJson } from '../errors.js';
import type { ForkedPrograms } from '../fork/forked.js';
import type { NetworkStatus } from '../health/status.js';
import type { Usage } from '../runtimes/runtime.js';
import type { Manifest } from '../storage/manifest.js';
import type { RunRecord } from '../storage/run-record.js';

export const NODE_ACTIONS = ['stop', 'start', 'restart', 'kill', 'pause', 'resume'] as const;
export type NodeAction = (typeof NODE_ACTIONS)[number];

/** A supervisor reads this as one line on its standard input. The end of that input stops the network. */
export interface SupervisorPlan {
  manifest: Manifest;
  record: RunRecord;
  /** The nodes run this binary or image. */
  program: string;
  host: string;
  namedPorts: Partial<Ports>;
  anyPorts: boolean;
  /** Web pages from these origins may use the gateway, besides those on localhost. */
  allowOrigins: string[];
  /** Unless it is given, the services that sign or hold keys are on only on loopback. */
  services?: boolean;
  blocks: { blockTime?: number; manualBlocks?: boolean };
  verbosity?: number;
  restart: boolean;
  /** The network is ready from this height on. */
  goalHeight: number;
  /** The nodes may disagree on the last block, so all must get the furthest ledger first. */
  reconcileLedgers: boolean;
  /** Once the nodes answer, wait for `endHold`. The devnode makes no block of its own until then. */
  hold: boolean;
  warmBuilder: 'before-nodes' | 'with-nodes' | 'when-idle' | 'never';
  /** The chain has no program yet, and none is on its way. */
  hasNoPrograms: boolean;
  cacheDir: string;
  confirmTimeoutMs: number;
  builderIdleMs: number;
  builderHangMs: number;
  /** Each call that a node takes is logged in this file, with its public fee. */
  costLog?: string;
}

export interface Startup {
  /** In `programs` the chain works, and only the command that started it may use it. */
  phase: 'builder' | 'nodes' | 'holding' | 'blocks' | 'programs' | 'ready' | 'stopping';
  detail: string;
  error?: ErrorJson;
}

export interface EngineSwap {
  program: string;
  snarkos?: string;
  image?: string;
  engineVersion: string;
  /** The chain's heights, as many as this engine wants. */
  consensusHeights: number[];
}

/** Commands make these calls over the supervisor's socket. */
export interface SupervisorCalls {
  /** Gives the progress of start-up. If that equals `seen`, it first waits a while for a change. */
  startup(seen?: Startup | null): Promise<Startup>;
  status(): Promise<NetworkStatus>;
  /** Gives null for a network that is starting, stalled or stopping. For any other, a call needs no more than this. */
  statusIfReady(): Promise<NetworkStatus | null>;
  usage(): Promise<Record<string, Usage>>;
  /** Lets a devnode that `hold` keeps at its genesis make blocks. */
  endHold(): Promise<void>;
  /** Opens the network to other commands, and starts its block timer. With `detach`, it outlives its starter. */
  finishStart(request: { detach: boolean }): Promise<void>;
  /** Ends this process too when the network stops. */
  adopt(request: { pid: number }): Promise<void>;
  node(request: { name: string; action: NodeAction; swap?: EngineSwap }): Promise<void>;
  delay(request: { name: string; milliseconds: number }): Promise<void>;
  addNode(request: NodeId): Promise<void>;
  removeNode(request: { name: string }): Promise<void>;
  /** Makes an engine the network's own, once every node runs it. */
  keepEngine(request: EngineSwap): Promise<void>;
  /** Cuts these nodes off from the others. An empty list heals the network. */
  partition(request: { names: string[] }): Promise<void>;
  /** `pending` counts the transactions that wait for a block, and so are not in the copy. */
  copyLedger(request: { to: string }): Promise<{ height: number; pending: number }>;
  replaceChain(request: { from: string; nodes?: NodeId[] }): Promise<void>;
  checkpoint(request: { name: string; lazy?: boolean; chainId?: string }): Promise<{ height: number }>;
  revert(request: { name: string }): Promise<{ height: number }>;
  releaseCheckpoint(request: { name: string }): Promise<void>;
  /** Writes all of the entries into the chain's mappings, or none. */
  setEntries(request: { entries: Entry[]; chainId?: string }): Promise<void>;
  /** Notes programs as those of the fork's origin, whose state comes from there. */
  addForked(request: { programs: ForkedPrograms }): Promise<void>;
  moveClock(request: { seconds: number; chainId?: string }): Promise<void>;
  build(request: Job): Promise<unknown>;
}

export type CallName = keyof SupervisorCalls;
export type CallRequest<Name extends CallName> = Parameters<SupervisorCalls[Name]>[0];
export type CallAnswer = { result: unknown } | { error: ErrorJson };
