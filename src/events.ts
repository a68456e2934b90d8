export type PolicyKind = 'noupgrade' | 'admin' | 'checksum' | 'custom' | 'none';

export type TransactionStatus = 'accepted' | 'rejected' | 'aborted' | 'invalid' | 'unknown';

/** One program in a plan, and what became of it. */
export interface ProgramReport {
  id: string;
  action: 'deploy' | 'upgrade' | 'skip' | 'blocked';
  policy: PolicyKind;
  /** This is the edition after the action. For `skip` and `blocked`, it is the one on the chain. */
  edition: number | null;
  transactionId: string | null;
  /** The fee is in microcredits. */
  fee: number | null;
  /** The part of the fee that a short name costs. */
  nameSurcharge: number;
  /** The status is null until the transaction is sent. */
  status: TransactionStatus | null;
  /** Why the program is skipped or blocked. */
  reasons: string[];
  suggestions: string[];
  warnings: string[];
  /** The constructor could not be judged beforehand, so the chain decides. */
  unjudged: boolean;
  /** SHA3-256 of the canonical text, as an Aleo array, where the constructor asks for it. */
  checksum: string | null;
  /** The address that an upgrade is sent as, in place of its signer. */
  impersonated?: string;
}

/** Milliseconds from sending a transaction until its block is seen. */
export interface Latency {
  p50: number;
  p95: number;
  p99: number;
}

/** A load that is under way. `rate` and `latency` cover its last ten seconds. */
export interface LoadProgress {
  call: string;
  total: number;
  sent: number;
  accepted: number;
  failed: number;
  pending: number;
  /** `asked` is the transactions a second that were requested, and `rate` those that were accepted. */
  asked: number;
  rate: number;
  latency: Latency | null;
}

/** What came of a load. The six outcomes add up to `sent`. */
export interface LoadFigures {
  call: string;
  sent: number;
  accepted: number;
  rejected: number;
  aborted: number;
  /** The transactions that every node which was asked called invalid. */
  refused: number;
  /** The transactions that were in no block when the wait ended. */
  lost: number;
  /** The transactions that were in no block when the load was cut short. */
  pending: number;
  /** Transactions a second: asked for, handed to the nodes, and accepted. */
  rate: { asked: number; offered: number; reached: number };
  /** The latency is null if no transaction reached a block. */
  latency: Latency | null;
  /** The blocks that hold any of the load, and how many of its transactions each has. */
  blocks: { count: number; mean: number; max: number };
  /** `lag` is the p95 of milliseconds behind schedule; `cpuPercent` is of one core, for the whole process. */
  sender: { limited: boolean; lag: number; cpuPercent: number };
  warnings: string[];
}

/** An entry of a mapping that a call changed. Its values are Aleo text, and null where the entry is absent. */
export interface Change {
  program: string;
  /** A storage variable or vector has its name in Leo. */
  mapping: string;
  /** It is null for a storage variable, and `length` for the length of a vector. */
  key: string | null;
  before: string | null;
  /** Only a dry run may lack it, for a value that depends on a random number. */
  after?: string | null;
}

export interface StepReport {
  name: string;
  line: number;
  status: 'passed' | 'failed' | 'skipped';
  seconds: number;
  error?: { code: string; message: string; suggestions: string[] };
  /** The figures of a load that ended in this step. */
  load?: LoadFigures;
  /** What the call of a step with `changes: true` changed. */
  changes?: Change[];
}

/** What a long operation reports while it runs. */
export type ProgressEvent =
  | { type: 'phase'; title: string }
  | { type: 'detail'; text: string }
  | { type: 'notice'; message: string }
  | { type: 'warning'; message: string }
  | { type: 'plan'; programs: ProgramReport[] }
  | { type: 'program'; program: ProgramReport }
  | { type: 'load'; load: LoadProgress }
  | { type: 'step'; step: StepReport };

export type Emit = (event: ProgressEvent) => void;

/** How an operation reports and is cancelled. */
export interface Control {
  emit: Emit;
  signal?: AbortSignal;
}

export function warn({ emit }: Control, message: string): void {
  emit({ type: 'warning', message });
}
