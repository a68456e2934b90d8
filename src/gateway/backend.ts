import type { ChainClient } from '../chain/client.js';
import type { Engine } from '../engines/engine.js';
import type { Entry } from '../engines/mapping-storage.js';
import type { NodeStatus } from '../health/status.js';
import type { NodeHandle } from '../runtimes/runtime.js';
import type { NetworkFolder } from '../storage/folder.js';
import type { Manifest } from '../storage/manifest.js';
import type { CurrentChain } from './current-chain.js';

export interface NodeHealth {
  /** The highest block that has been shown to anyone. It falls only when the chain is replaced. */
  readonly servedHeight: number;
  /** Gives the nodes, with the heights that they last told. */
  lastKnown(): NodeStatus[];
  /** Asks the nodes again, unless that is under way. */
  refresh(): void;
  /** True while nodes that are down are about to be started. */
  isStarting(): boolean;
  status(): Promise<{ clockOffset?: number }>;
  markSilent(node: NodeStatus): void;
  confirmHeight(node: NodeStatus): Promise<boolean>;
  clientOf(node: NodeStatus, timeoutMs: number): ChainClient;
}

/** Writes into the chain's mappings from outside its blocks. */
export interface LedgerAccess {
  /** Runs work while no other such work, no `set` and no transaction's way to its block is under way. */
  exclusively<T>(work: () => Promise<T>): Promise<T>;
  /** Writes all entries and notes (files in the ledger's folder, by name), or none. It is for use in `exclusively`. */
  write(entries: Entry[], notes?: Record<string, string>): Promise<void>;
}

/** All that the gateway needs of the network behind it. */
export interface Backend {
  folder: NetworkFolder;
  plan: { manifest: Manifest; host: string; allowOrigins: string[]; services?: boolean };
  engine: Pick<Engine, 'mines' | 'tokenFile' | 'answerFor'>;
  blocks: { holdsTransactions: boolean };
  nodes: { list: readonly unknown[]; ids: readonly { name: string }[]; named(name: string): { handle?: NodeHandle } };
  health: NodeHealth;
  chain: CurrentChain;
  state: LedgerAccess;
}
