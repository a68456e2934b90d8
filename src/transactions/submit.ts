import type { BuiltTransaction } from '../builder/protocol.js';
import { abortedIdsIn, type ChainClient } from '../chain/client.js';
import { versionOf } from '../config/versions.js';
import { DevnetError, hasCode } from '../errors.js';
import type { TransactionStatus } from '../events.js';
import { poll } from '../support/async.js';
import type { Session } from './chain.js';

/** snarkOS takes the larger bodies from 4.12 on, which is the first with V22. No devnode does. */
const REQUEST_CAP_BYTES = { usual: 1.5 * 1024 * 1024, larger: 4_608_000 };
const LOOK_EVERY_MS = 100;
/** A validator that is killed forgets the transactions that it held. */
const RESEND_EVERY_MS = 20_000;

export interface Outcome {
  status: TransactionStatus;
  reason?: string;
  /** A node has taken it, and its block was not waited for. */
  isPending?: boolean;
}

interface SubmitOptions {
  timeoutMs: number;
  signal?: AbortSignal;
  /** With false, it returns as soon as a node has taken the transaction. */
  wait?: boolean;
  /** It is called once a node has taken the transaction. */
  onTaken?(): Promise<void>;
  /** It is asked when no node answers. If the network has stopped, none ever will. */
  hasStopped?(): boolean;
}

export function assertFitsRequest({ mines, facts }: Session, transaction: BuiltTransaction, subject: string): void {
  const takesLarger = !mines && facts.consensusHeights.length >= versionOf('larger requests');
  const cap = REQUEST_CAP_BYTES[takesLarger ? 'larger' : 'usual'];
  const size = Buffer.byteLength(transaction.body);
  if (size <= cap) return;
  const message = `The transaction for ${subject} has ${size} bytes, and the nodes take ${cap} at most`;
  throw new DevnetError('TRANSACTION_TOO_LARGE', message, ['split the program in two']);
}

export async function outcomeOf(client: ChainClient, transactionId: string): Promise<Outcome | undefined> {
  const { status } = await client.lookUp(transactionId);
  if (status === 'pending') return undefined;
  return { status, reason: status === 'rejected' ? await client.rejectionReason(transactionId) : undefined };
}

/** Sends a transaction and follows it to its end. Sending it again is safe: a ledger takes an id once. */
export async function submit(
  client: ChainClient,
  transaction: BuiltTransaction,
  options: SubmitOptions,
): Promise<Outcome> {
  let sendAt = 0;
  let wasTaken = false;

  const send = async (): Promise<Outcome | undefined> => {
    sendAt = performance.now() + 1000;
    const answer = await client.broadcast(transaction.body);
    if (answer.taken || (/already exists/.test(answer.reason) && answer.reason.includes(transaction.id.slice(0, 12)))) {
      sendAt = performance.now() + RESEND_EVERY_MS;
      wasTaken = true;
      if (answer.taken) await options.onTaken?.();
      if (options.wait === false) return { status: 'unknown', isPending: true };
      // A node hashes a whole transaction again to show it, so a look for one of its transitions costs far less.
      const { id, transitionId } = transaction;
      if (transitionId && (await client.transactionOf(transitionId)) === id) return { status: 'accepted' };
    } else if (abortedIdsIn(answer.reason).includes(transaction.id)) {
      return { status: 'aborted' };
    } else if (!answer.retry && !wasTaken) {
      return (await outcomeOf(client, transaction.id)) ?? { status: 'invalid', reason: answer.reason };
    }
    return undefined;
  };
  const step = async (): Promise<Outcome | undefined> => {
    try {
      return (performance.now() >= sendAt ? await send() : undefined) ?? (await outcomeOf(client, transaction.id));
    } catch (error) {
      if (!hasCode(error, 'REQUEST_FAILED')) throw error;
      return options.hasStopped?.() ? { status: 'unknown' } : undefined;
    }
  };
  return (await poll(step, { intervalMs: LOOK_EVERY_MS, ...options })) ?? { status: 'unknown' };
}
