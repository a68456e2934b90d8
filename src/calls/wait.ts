import { shown } from '../aleo/values/literals.js';
import { DevnetError, hasCode } from '../errors.js';
import { poll } from '../support/async.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import type { Session } from '../transactions/chain.js';
import { withLoggedReason, failureOf } from '../transactions/send.js';
import { outcomeOf, type Outcome } from '../transactions/submit.js';
import { stateReport, type StateReport } from './changes.js';
import { followAccepted } from './effects.js';
import { explainRejection, withExplanation } from './rejection.js';
import type { CallTrace } from './trace.js';

/** Another tool may still be sending it, so its absence is only warned of, and not at once. */
const ARRIVAL_MS = 3000;

export interface WaitOptions {
  /** Lists in `changes` the entries of mappings that the call changed. @default false */
  changes?: boolean;
  /** Gives `trace`, with what each finalize block read and wrote. @default false */
  trace?: boolean;
}

export interface WaitReport extends StateReport {
  status: 'accepted';
  transactionId: string;
  /** A call has it, if it was asked for. */
  trace?: CallTrace;
}

function notHere(transactionId: string): DevnetError {
  const message = `The devnode has no transaction ${transactionId}, either in a block or waiting for one`;
  const hint = 'send it again: a revert or a restore takes back what came after it, and a stop drops what had no block';
  return new DevnetError('TRANSACTION_UNKNOWN', message, [hint], { status: 'unknown', transactionId });
}

/** Follows a transaction that anyone has sent. */
export async function wait(session: Session, transactionId: string, options: WaitOptions = {}): Promise<WaitReport> {
  if (!/^at1[a-z0-9]{58}$/.test(transactionId))
    throw new DevnetError('USAGE', `"${shown(transactionId)}" is no transaction's id`, [
      'give one that begins with at1',
    ]);
  const { client, signal, confirmTimeoutMs: timeoutMs } = session;
  session.emit({ type: 'phase', title: `Waiting for ${transactionId}` });
  const dueAt = performance.now() + ARRIVAL_MS;
  let isMissed = false;
  const look = async (): Promise<Outcome | undefined> => {
    try {
      // The pool is read first, since a transaction moves from there into a block.
      const isOverdue = session.mines && performance.now() > dueAt;
      const isAbsent = isOverdue && !(await client.memoryPool()).includes(transactionId);
      const outcome = await outcomeOf(client, transactionId);
      if (isAbsent && !outcome && !isMissed) session.emit({ type: 'warning', message: notHere(transactionId).message });
      isMissed = isAbsent && !outcome;
      return outcome;
    } catch (error) {
      if (hasCode(error, 'REQUEST_FAILED') && session.hasStopped()) return { status: 'unknown' };
      throw error;
    }
  };
  const found = await poll(look, { intervalMs: 100, timeoutMs, signal });
  if (!found && isMissed) throw notHere(transactionId);
  const chain = new ChainPrograms(client, { known: session.known });
  if (found?.status === 'accepted') {
    const seen = options.changes ? await followAccepted(session, chain, { transactionId }) : undefined;
    return { status: found.status, transactionId, ...(await stateReport(chain, seen, options)) };
  }
  const outcome = withLoggedReason(session, transactionId, found ?? { status: 'unknown' });
  const failure = failureOf(session, { id: transactionId }, outcome, 'The transaction', 'its finalize block');
  const { status, reason } = outcome;
  if (status !== 'rejected') throw failure.withDetails({ status, transactionId });
  const explained = await explainRejection(session, chain, { transactionId, reason });
  throw withExplanation(failure, explained).withDetails({ status, transactionId });
}
