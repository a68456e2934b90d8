import { outcomeOf } from '../chain/submit.js';
import { DevnetError } from '../errors.js';
import { poll } from '../support/async.js';
import type { Session } from '../transactions/chain.js';
import { explained, failureOf } from '../transactions/send.js';
import { shown } from '../values/literals.js';

export interface WaitReport {
  status: 'accepted';
  transactionId: string;
}

/** Follows a transaction that anyone has sent. */
export async function wait(session: Session, transactionId: string): Promise<WaitReport> {
  if (!/^at1[a-z0-9]{58}$/.test(transactionId))
    throw new DevnetError('USAGE', `"${shown(transactionId)}" is no transaction's id`, [
      'give one that begins with at1',
    ]);
  const { client, signal, confirmTimeoutMs: timeoutMs } = session;
  session.emit({ type: 'phase', title: `Waiting for ${transactionId}` });
  const found = await poll(() => outcomeOf(client, transactionId), { intervalMs: 100, timeoutMs, signal });
  if (found?.status === 'accepted') return { status: found.status, transactionId };
  const outcome = explained(session, transactionId, found ?? { status: 'unknown' });
  const failure = failureOf(session, { id: transactionId }, outcome, 'The transaction', 'its finalize block');
  throw failure.withDetails({ status: outcome.status, transactionId });
}
