import { join } from 'node:path';
import type { BuiltTransaction } from '../builder/protocol.js';
import { wayToVersion } from '../config/heights.js';
import { versionOf } from '../config/versions.js';
import { DevnetError } from '../errors.js';
import { throwIfAborted } from '../support/async.js';
import { isFile, writeAtomically } from '../support/files.js';
import { formatCredits } from '../support/words.js';
import type { Session } from './chain.js';
import { assertFitsRequest, submit, type Outcome } from './submit.js';

const DEMANDS_PROOFS = /to contain a proof|certificate for function .* is invalid|verify proof/;

/** Nothing that a snarkOS says of itself tells whether it checks proofs, so its first refusal is remembered. */
function proofsMarker(session: Session): string {
  return join(session.folder.scratch, 'demands-proofs');
}

export function demandsProofs(session: Session): boolean {
  return isFile(proofsMarker(session));
}

/** Remembers a refusal for lack of proofs. True means that the transaction must be built again, with real ones. */
export async function needsRebuildWithProofs(session: Session, outcome: Outcome): Promise<boolean> {
  if (outcome.status !== 'invalid' || !DEMANDS_PROOFS.test(outcome.reason ?? '') || demandsProofs(session))
    return false;
  await writeAtomically(proofsMarker(session), '');
  const message = 'This snarkOS demands real proofs. Making them takes minutes, and downloads proving keys';
  session.emit({ type: 'warning', message });
  return true;
}

export async function send(
  session: Session,
  transaction: BuiltTransaction,
  subject: string,
  wait = true,
): Promise<Outcome> {
  assertFitsRequest(session, transaction, subject);
  throwIfAborted(session.signal);
  let isTaken = false;
  const outcome = await submit(session.client, transaction, {
    timeoutMs: session.confirmTimeoutMs,
    signal: session.signal,
    wait,
    hasStopped: session.hasStopped,
    async onTaken() {
      isTaken = true;
      if (session.minesOnRequest) await session.client.mine(1);
      else if (wait && session.facts.manualBlocks)
        session.emit({ type: 'detail', text: 'waiting for `aleo-devnet advance`' });
    },
  }).catch((error: unknown) => {
    // A signal whose reason is an error of ours has said what became of the work.
    if (error === session.signal?.reason && error instanceof DevnetError) throw error;
    if (DevnetError.from(error).code !== 'ABORTED') throw error;
    const { id } = transaction;
    const message = `Interrupted. ${subject} ${isTaken ? 'was' : 'may have been'} sent as ${id}, and may still land`;
    const fix = `\`aleo-devnet wait ${id}${session.folder.flags}\` tells whether it does`;
    throw new DevnetError('ABORTED', message, [fix], { transactionId: id });
  });
  return withLoggedReason(session, transaction.id, outcome);
}

export function withLoggedReason(session: Session, transactionId: string, outcome: Outcome): Outcome {
  if (outcome.status !== 'aborted' && outcome.status !== 'rejected') return outcome;
  return { ...outcome, reason: session.loggedReason(transactionId) ?? outcome.reason };
}

/** The error for work that builds on a transaction which has no block yet. */
export function blockNeeded({ facts, folder }: Session, problem: string, transactionId: string): DevnetError {
  const first = facts.manualBlocks
    ? `make a block first, with \`aleo-devnet advance${folder.flags}\``
    : `wait for its block first, with \`aleo-devnet wait ${transactionId}${folder.flags}\``;
  return new DevnetError('BLOCK_NEEDED', `${problem} (${transactionId}), which waits for a block`, [
    `${first}, and then try again`,
  ]);
}

/** The error for any outcome but acceptance. `logic` names the code that can reject it. */
export function failureOf(
  session: Session,
  transaction: { id: string; fee?: number },
  outcome: Outcome,
  subject: string,
  logic: string,
): DevnetError {
  const { id, fee } = transaction;
  const { facts, logsAdvice } = session;
  if (outcome.status === 'rejected') {
    const reason = outcome.reason ?? session.loggedReason(id);
    const paid = fee === undefined ? 'Its fee' : `The fee of ${formatCredits(fee)} credits`;
    const message = `${subject} was rejected: ${reason ?? `${logic} failed`}. ${paid} was paid (${id})`;
    const newProofs = wayToVersion(facts.consensusHeights, versionOf('proofs of version 3'));
    const fixes = reason?.includes('Invalid Varuna version') ? [`for a proof of version 3, ${newProofs}`] : [];
    return new DevnetError('TRANSACTION_REJECTED', message, reason ? fixes : [logsAdvice]);
  }
  if (outcome.status === 'aborted') {
    const message = `${subject} was aborted: ${outcome.reason ?? 'the nodes logged no reason'}. No fee was paid (${id})`;
    return new DevnetError('TRANSACTION_ABORTED', message, [`try again, or ${logsAdvice}`]);
  }
  if (outcome.status === 'unknown' && session.hasStopped()) {
    const message = `${subject} was sent as ${id}, and the network stopped before its outcome was seen`;
    return new DevnetError('TRANSACTION_UNKNOWN', message, [
      `start the network again; \`aleo-devnet wait ${id}${session.folder.flags}\` then tells whether it landed`,
    ]);
  }
  if (outcome.status === 'unknown') {
    const message = `${subject} was sent as ${id}, and no outcome came in ${session.confirmTimeoutMs / 1000} s; it may still land`;
    const fix = facts.manualBlocks
      ? 'blocks come only when told to: run `aleo-devnet advance`'
      : 'see `aleo-devnet status`; a deploy or an upgrade can be run again, and pays nothing twice';
    return new DevnetError('TRANSACTION_UNKNOWN', message, [fix]);
  }
  const version = /(?:before|beginning with) `?ConsensusVersion::V(\d+)/.exec(outcome.reason ?? '')?.[1];
  const fix = version
    ? wayToVersion(facts.consensusHeights, Number(version))
    : 'correct that, and try again; no fee was paid';
  return new DevnetError('TRANSACTION_INVALID', `${subject} was refused: ${outcome.reason}`, [fix]);
}
