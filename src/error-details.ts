import type { ExecuteReport } from './calls/execute.js';
import type { CostReport } from './costs/report.js';
import type { CostRise } from './costs/table.js';
import type { ErrorCode } from './errors.js';
import type { ProgramReport, StepReport, TransactionStatus } from './events.js';
import type { LoadReport } from './load/run.js';

/** An operation adds these to whichever error stops it. No field is certain, since each code has several sources. */
interface CommonDetails {
  /** The plan of a deploy or an upgrade that got as far as making one, with what became of each program. */
  programs?: ProgramReport[];
  /** The `devnet.yaml` whose steps were being applied. */
  file?: string;
  /** The outcome of each step in `file`. These replace the details of the step that failed. */
  steps?: StepReport[];
  /** The folder in which `Devnet.run` kept the logs. */
  artifacts?: string;
}

/** A call adds its report, with empty outputs. `wait` adds only `status` and `transactionId`. */
type CallDetails<Status extends TransactionStatus> = CommonDetails & Partial<ExecuteReport & { status: Status }>;

/** A load whose transactions were all built adds its report so far. */
type LoadDetails = CommonDetails & Partial<LoadReport>;

declare module './errors.js' {
  interface ErrorDetails extends Record<ErrorCode, CommonDetails> {
    TRANSACTION_INVALID: CallDetails<'invalid'>;
    TRANSACTION_REJECTED: CallDetails<'rejected'>;
    TRANSACTION_ABORTED: CallDetails<'aborted'>;
    TRANSACTION_UNKNOWN: CallDetails<'unknown'>;
    /** `halted` is set if the function itself stopped, as on a failed assertion, and `needsKey` if a read lacks its key. */
    INVALID_CALL: CommonDetails & { halted?: true; needsKey?: true };
    /** `transactionId` names a transaction that may have been sent, and may still land. */
    ABORTED: LoadDetails & { transactionId?: string };
    COST_ROSE: CommonDetails & { costs?: CostReport; rises?: CostRise[] };
    EXPECTATION_FAILED: LoadDetails;
    NETWORK_STALLED: LoadDetails;
    NODE_STATE: LoadDetails;
    NO_NETWORK: LoadDetails;
    SUPERVISOR_LOST: LoadDetails;
    INTERNAL: LoadDetails;
  }
}

export type { ErrorDetails } from './errors.js';
