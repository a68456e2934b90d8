import { causeFromJson, causeToJson, framesOf, isError, printableCause, type CauseJson } from './diagnostics/causes.js';
import { redactKeys } from './diagnostics/redact.js';

export { isError };

/** Every error code, with the exit code that the CLI gives it. `docs/errors.md` is made from this table. */
export const ERROR_CODES = {
  USAGE: { exit: 2, meaning: 'An unknown command or flag, or a missing argument' },
  INVALID_SETTINGS: { exit: 2, meaning: 'A setting has a wrong value, or two settings contradict each other' },
  INVALID_HEIGHTS: { exit: 2, meaning: 'The consensus heights are not a rising list from 0 that the engine can take' },
  INVALID_CONFIG: { exit: 2, meaning: 'A mistake in `devnet.yaml`' },
  TOO_FEW_VALIDATORS: { exit: 2, meaning: 'AleoBFT needs four validators or more' },
  LIMIT_EXCEEDED: { exit: 2, meaning: 'Too many nodes or programs, or too large a file' },
  SETTINGS_MISMATCH: { exit: 2, meaning: 'The stored chain was made with other settings' },
  UNSUPPORTED: { exit: 2, meaning: 'This engine, runtime, network or platform cannot do that' },
  UNKNOWN_ACCOUNT: { exit: 2, meaning: 'The account is no index, known name or usable environment variable' },
  UNKNOWN_NODE: { exit: 2, meaning: 'The network has no node of that name' },
  ENGINE_NOT_FOUND: { exit: 1, meaning: 'The engine is not installed, or the named binary does not exist' },
  ENGINE_UNUSABLE: { exit: 1, meaning: 'The binary does not run, or cannot serve a development network' },
  BUILD_TOOLS_MISSING: { exit: 1, meaning: 'A tool that the snarkOS build needs is missing' },
  INSTALL_FAILED: { exit: 1, meaning: 'cargo or npm could not install the engine' },
  NO_NETWORK: { exit: 1, meaning: 'No such network exists, or it is not running' },
  NETWORK_RUNNING: { exit: 1, meaning: 'The network must be stopped first' },
  BUSY: { exit: 1, meaning: 'Another command holds the network for too long' },
  STORAGE_DAMAGED: { exit: 1, meaning: "The network's folder is unreadable, foreign, or from a newer release" },
  PORT_IN_USE: { exit: 1, meaning: 'A port that you named is taken' },
  NODE_FAILED: { exit: 1, meaning: 'A node exited, or does not agree with the others' },
  NODE_STATE: { exit: 1, meaning: 'The node is not in a state that allows this' },
  START_TIMEOUT: { exit: 1, meaning: 'The network was not ready in time' },
  NETWORK_STALLED: { exit: 1, meaning: 'The chain makes no blocks' },
  BLOCK_NEEDED: { exit: 1, meaning: 'Transactions wait for a block, which must be made first' },
  CHAIN_REPLACED: { exit: 1, meaning: 'A revert or a restore replaced the chain while this was under way' },
  SUPERVISOR_LOST: { exit: 1, meaning: "The network's supervisor ended or does not answer" },
  RELEASE_MISMATCH: { exit: 1, meaning: 'The running network was started by another release of aleo-devnet' },
  REQUEST_FAILED: { exit: 1, meaning: 'A node did not answer, or answered with an error' },
  SNAPSHOT_NOT_FOUND: { exit: 1, meaning: 'No snapshot has that name' },
  SNAPSHOT_EXISTS: { exit: 1, meaning: 'A snapshot or file of that name exists already' },
  SNAPSHOT_DAMAGED: { exit: 1, meaning: 'The snapshot fails its checksums, or is from a newer release' },
  SNAPSHOT_MISMATCH: { exit: 1, meaning: 'The snapshot is of another kind of network' },
  DOCKER_UNAVAILABLE: { exit: 1, meaning: 'No Docker daemon answers' },
  DOCKER_PERMISSION: { exit: 1, meaning: "You may not open the Docker daemon's socket" },
  DOCKER_PULL_FAILED: { exit: 1, meaning: 'The image could not be pulled' },
  DOCKER_FAILED: { exit: 1, meaning: 'The Docker daemon refused a request' },
  FILE_UNREADABLE: { exit: 1, meaning: 'A file or folder is missing, or cannot be read or written' },
  INVALID_PROJECT: { exit: 1, meaning: 'A Leo manifest or workspace is wrong' },
  INVALID_PROGRAM: { exit: 1, meaning: 'The text is not a valid Aleo program' },
  BUILD_MISSING: { exit: 1, meaning: 'A Leo package has no bytecode, and Leo is not installed' },
  LEO_BUILD_FAILED: { exit: 1, meaning: '`leo build` failed' },
  MISSING_IMPORT: { exit: 1, meaning: 'An imported program was found nowhere' },
  IMPORT_CYCLE: { exit: 1, meaning: 'Programs import each other' },
  PLAN_BLOCKED: { exit: 1, meaning: 'A program cannot be deployed or upgraded, so nothing was sent' },
  INSUFFICIENT_FUNDS: { exit: 1, meaning: 'The account cannot pay' },
  PROGRAM_NOT_FOUND: { exit: 1, meaning: 'The chain has no such program' },
  INVALID_CALL: { exit: 1, meaning: 'No such function, view or mapping, or the inputs do not fit it' },
  BUILDER_FAILED: { exit: 1, meaning: 'The transaction builder crashed or hung' },
  PROVING_KEYS_UNAVAILABLE: { exit: 1, meaning: 'The node demands real proofs, whose keys could not be downloaded' },
  TRANSACTION_TOO_LARGE: { exit: 1, meaning: "The transaction is over the node's request cap" },
  TRANSACTION_INVALID: { exit: 1, meaning: 'The node refused the transaction; no fee was paid' },
  TRANSACTION_REJECTED: { exit: 1, meaning: 'Its on-chain logic failed; the fee was paid' },
  TRANSACTION_ABORTED: { exit: 1, meaning: 'It was left out of its block; no fee was paid' },
  TRANSACTION_UNKNOWN: { exit: 1, meaning: 'It was sent, but no outcome was seen in time' },
  TRANSACTION_NOT_FOUND: { exit: 1, meaning: 'No block has that transaction, and it waits for none' },
  BLOCK_NOT_FOUND: { exit: 1, meaning: 'The chain has not reached that height' },
  FORK_FAILED: {
    exit: 1,
    meaning: 'A fork could not get a program or a value, or cannot tell which keys a call needs',
  },
  EXPECTATION_FAILED: { exit: 1, meaning: 'A step of `devnet.yaml` did not turn out as expected' },
  COMMAND_FAILED: { exit: 1, meaning: 'An outside command (tmux, or the one given to `run`) could not be started' },
  ABORTED: { exit: 1, meaning: 'Interrupted by a signal or an `AbortSignal`' },
  INTERNAL: { exit: 1, meaning: 'A bug in aleo-devnet' },
  COSTS_UNCHECKED: { exit: 1, meaning: 'The run called no function that the file of `--costs-check` has' },
  COST_ROSE: { exit: 1, meaning: 'A function costs more than the file of `--costs-check` says' },
} as const satisfies Record<string, { exit: 1 | 2; meaning: string }>;

export type ErrorCode = keyof typeof ERROR_CODES;

export interface ErrorJson {
  code: ErrorCode;
  message: string;
  suggestions: string[];
  /** A bug or a crash keeps what was thrown, with its stack. */
  cause?: CauseJson;
}

/** The type of `details` for each code. `error-details.ts` adds the members, whose types belong to higher layers. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface ErrorDetails {}

type WithDetails<Code> = Code extends keyof ErrorDetails ? { code: Code; details: ErrorDetails[Code] } : never;

/** The one kind of error that the library throws. */
export class DevnetError extends Error {
  override readonly name = 'DevnetError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** What to do next. */
    readonly suggestions: string[] = [],
    /** What was done before the failure, such as a deploy's `programs`. `is(code)` gives it a type. */
    readonly details: object = {},
    cause?: unknown,
  ) {
    super(message, cause === undefined ? undefined : { cause });
    // The cause's stack shows where a bug happened, while ours shows only where it was caught.
    if (isError(cause)) this.stack = [`${this.name}: ${message}`, ...framesOf(cause.stack)].join('\n');
  }

  get exitCode(): 1 | 2 {
    return ERROR_CODES[this.code].exit;
  }

  /**
   * Tests the code, and narrows `details` to what an error with that code can carry.
   * @example if (error.is('PLAN_BLOCKED')) console.log(error.details.programs);
   */
  is<Code extends keyof ErrorDetails>(code: Code): this is WithDetails<Code> {
    return this.code === code;
  }

  /** Copies the error with another message or other suggestions. Its code, details and cause stay. */
  reworded(words: { message?: string; suggestions?: string[] }): DevnetError {
    const { message = this.message, suggestions = this.suggestions } = words;
    return new DevnetError(this.code, message, suggestions, this.details, this.cause);
  }

  withDetails(details: object): DevnetError {
    return new DevnetError(this.code, this.message, this.suggestions, { ...this.details, ...details }, this.cause);
  }

  toJSON(): ErrorJson {
    const { code, message, suggestions, cause } = this;
    return { code, message, suggestions, ...(cause !== undefined && { cause: causeToJson(cause) }) };
  }

  static fromJSON({ code, message, suggestions, cause }: ErrorJson): DevnetError {
    return new DevnetError(code, message, suggestions, {}, cause && causeFromJson(cause));
  }

  /** Gives any thrown value a code. */
  static from(error: unknown): DevnetError {
    if (error instanceof DevnetError) return error;
    if (isError(error) && ['AbortError', 'TimeoutError'].includes(error.name)) return interrupted();
    if (isError(error) && 'path' in error && systemCode(error)) {
      const fix = systemCode(error) === 'ENOSPC' ? 'free some disk space' : 'check the path and its permissions';
      return new DevnetError('FILE_UNREADABLE', redactKeys(error.message), [fix]);
    }
    const cause = printableCause(error);
    const advice = ['report this, with its stack and the output of `aleo-devnet doctor`'];
    return new DevnetError('INTERNAL', cause.message, advice, {}, cause);
  }
}

export function interrupted(): DevnetError {
  return new DevnetError('ABORTED', 'Interrupted');
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is DevnetError {
  return error instanceof DevnetError && codes.includes(error.code);
}

/** Makes a `catch` handler that turns an error with this code into undefined, and rethrows any other. */
export function ignoring(code: ErrorCode): (error: unknown) => undefined {
  return (error) => {
    if (!hasCode(error, code)) throw error;
  };
}

export function messageOf(error: unknown): string {
  return isError(error) ? error.message : String(error);
}

/** Gives the operating system's code for an error, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return isError(error) && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
