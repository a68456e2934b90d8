import { CHAIN_REPLACED_STATUS, FORK_FAILED_STATUS } from '../../chain/client.js';
import { redactKeys } from '../../diagnostics/redact.js';
import { DevnetError, type ErrorCode } from '../../errors.js';
import type { ServiceAnswer } from './service.js';

/** Any other code is the sender's to fix, and gets 400. None gets 422, on which the SDK registers its key again. */
const STATUSES: Partial<Record<ErrorCode, number>> = {
  PROGRAM_NOT_FOUND: 404,
  TRANSACTION_NOT_FOUND: 404,
  BLOCK_NOT_FOUND: 404,
  CHAIN_REPLACED: CHAIN_REPLACED_STATUS,
  BLOCK_NEEDED: 409,
  TRANSACTION_TOO_LARGE: 413,
  FORK_FAILED: FORK_FAILED_STATUS,
  BUILDER_FAILED: 500,
  FILE_UNREADABLE: 500,
  STORAGE_DAMAGED: 500,
  UNSUPPORTED: 501,
  PROVING_KEYS_UNAVAILABLE: 501,
  REQUEST_FAILED: 502,
  ABORTED: 503,
  BUSY: 503,
  NETWORK_STALLED: 503,
  NO_NETWORK: 503,
  NODE_FAILED: 503,
  NODE_STATE: 503,
  TRANSACTION_UNKNOWN: 504,
};

/** Gives the answer for an error that a service threw. It throws a bug again, so that it is logged. */
export function answerToError(error: unknown): ServiceAnswer {
  if (!(error instanceof DevnetError) || error.code === 'INTERNAL') throw error;
  const { code, message, suggestions } = error;
  const json = { message: redactKeys(message), chain: suggestions.map(redactKeys), code };
  return { status: STATUSES[code] ?? 400, json };
}
