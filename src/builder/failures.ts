import { printableCause } from '../diagnostics/causes.js';
import { redactKeys } from '../diagnostics/redact.js';
import { DevnetError, messageOf, type ErrorCode } from '../errors.js';
import { Halt, isTrap } from './halts.js';
import type { JobName } from './protocol.js';

const INPUT_ERRORS: Partial<Record<JobName, [ErrorCode, ...string[]]>> = {
  canonical: ['INVALID_PROGRAM', 'correct the program, or build it again'],
  deployment: ['INVALID_PROGRAM', 'correct the program, or build it again against its present imports'],
  execution: ['INVALID_CALL'],
  evaluate: ['INVALID_CALL'],
  sign: ['INVALID_CALL'],
  provingRequest: ['INVALID_CALL', "send the bytes of a ProvingRequest, as the SDK's submitProvingRequest does"],
  delegatedCall: ['INVALID_CALL'],
  viewer: ['INVALID_CALL', "send a view key's bytes, as the SDK's RecordScanner does"],
  decrypt: ['INVALID_CALL', 'check the ciphertext for a typing mistake'],
  programAddress: ['UNKNOWN_ACCOUNT', "check the program's name"],
  address: ['UNKNOWN_ACCOUNT', 'check the private key'],
};

/**
 * Says whose fault it is. The SDK refuses an input by throwing text, or by halting. Any other exception is a crash of
 * the SDK or a bug of ours. `panic` is the reason that the SDK printed before it trapped.
 */
export function failureOf(error: unknown, job?: JobName, panic?: string): DevnetError {
  const isRefusal = typeof error === 'string' || error instanceof Halt;
  if (!isRefusal && !isTrap(error)) return DevnetError.from(error);
  const message = redactKeys((!isRefusal && panic) || messageOf(error)).slice(0, 1000);
  const [code, ...suggestions] = (isRefusal && job && INPUT_ERRORS[job]) || [];
  if (code) return new DevnetError(code, message, suggestions);
  const advice = ['try again; a very large program can exhaust its 4 GB'];
  return new DevnetError('BUILDER_FAILED', `The SDK crashed: ${message}`, advice, {}, printableCause(error));
}
