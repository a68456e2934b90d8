import type { TransactionSubject } from '../chain/blocks.js';
import type { ConsensusFact, LogLine } from '../engines/log-format.js';
import type { LoadProgress, PolicyKind } from '../events.js';
import type { NetworkStatus } from '../health/status.js';

export interface TransactionSummary extends TransactionSubject {
  id: string;
  height: number;
  status: 'accepted' | 'rejected' | 'aborted';
  reason?: string;
}

/** A committed certificate. Authors and signers are validators' names. */
export interface CertificateSummary {
  id: string;
  round: number;
  author: string;
  transmissions: string[];
  parents: string[];
  signers: string[];
}

export interface BlockSummary {
  height: number;
  /** This is the round of the leader that anchors the block. */
  round: number;
  hash: string;
  /** Seconds since 1970. */
  timestamp: number;
  transactions: TransactionSummary[];
  certificates: CertificateSummary[];
}

export interface ProgramSummary {
  id: string;
  edition: number;
  policy: PolicyKind;
  height: number;
}

export interface NodeDetails {
  peers?: number;
  /** The validator's participation score is in percent. */
  participation?: number;
  cpuPercent?: number;
  memoryBytes?: number;
}

/** What a running network is seen to do. `monitor --json` prints these, one to a line. */
export type MonitorEvent =
  | { type: 'status'; status: NetworkStatus }
  | { type: 'details'; nodes: Record<string, NodeDetails>; memoryPool: string[] }
  | { type: 'block'; block: BlockSummary }
  /** The transaction is in a block older than those that the first `block` events gave. */
  | { type: 'transaction'; transaction: TransactionSummary }
  | { type: 'program'; program: ProgramSummary }
  /** A node logged this fact. `leader` is the name that goes with a leader's address. */
  | ({ type: 'consensus'; node: string; time: number; leader?: string } & ConsensusFact)
  /** This comes each second while a load runs, and with null when it has ended. */
  | { type: 'load'; load: LoadProgress | null }
  | { type: 'log'; line: LogLine }
  /** The chain was replaced, and what was seen of it no longer holds. */
  | { type: 'reset' };
