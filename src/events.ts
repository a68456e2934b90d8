export type PolicyKind = 'noupgrade' | 'admin' | 'checksum' | 'custom' | 'none';

export type TransactionStatus = 'accepted' | 'rejected' | 'aborted' | 'invalid' | 'unknown';

/** One program in a plan, and what became of it. */
export interface ProgramReport {
  id: string;
  action: 'deploy' | 'upgrade' | 'skip' | 'blocked';
  policy: PolicyKind;
  /** The edition after the action; for `skip` and `blocked`, the one on the chain. */
  edition: number | null;
  transactionId: string | null;
  /** In microcredits. */
  fee: number | null;
  /** The part of the fee that a short name costs. */
  nameSurcharge: number;
  /** Null until the transaction is sent. */
  status: TransactionStatus | null;
  /** Why it is skipped or blocked. */
  reasons: string[];
  suggestions: string[];
  warnings: string[];
  /** The constructor could not be judged beforehand, so the chain decides. */
  unjudged: boolean;
  /** SHA3-256 of the canonical text, as an Aleo array, where the constructor asks for it. */
  checksum: string | null;
}

export interface StepReport {
  name: string;
  line: number;
  status: 'passed' | 'failed' | 'skipped';
  seconds: number;
  error?: { code: string; message: string; suggestions: string[] };
}

/** What a long operation reports while it runs. */
export type ProgressEvent =
  | { type: 'phase'; title: string }
  | { type: 'detail'; text: string }
  | { type: 'notice'; message: string }
  | { type: 'warning'; message: string }
  | { type: 'plan'; programs: ProgramReport[] }
  | { type: 'program'; program: ProgramReport }
  | { type: 'step'; step: StepReport };

export type Emit = (event: ProgressEvent) => void;

/** How an operation reports and is cancelled. */
export interface Control {
  emit: Emit;
  signal?: AbortSignal;
}
