import type { BuiltTransaction } from '../../../builder/protocol.js';
import type { ProvingBytes } from '../../../builder/service-protocol.js';
import { assertSpendable } from '../../../calls/record-inputs.js';
import { developmentAccounts, developmentSigner } from '../../../config/accounts.js';
import { DevnetError, hasCode } from '../../../errors.js';
import { ChainPrograms, copiesOf } from '../../../transactions/chain-programs.js';
import type { Session } from '../../../transactions/chain.js';
import { ensureFunds } from '../../../transactions/funds.js';
import { haltError } from '../../../transactions/halt-error.js';
import { failureOf, send } from '../../../transactions/send.js';
import { tipOf } from '../../../transactions/transact.js';

/** `Accepted` says that a node took the transaction. Its block may still reject it. */
type BroadcastResult =
  | { status: 'Accepted' | 'Rejected'; status_code: number; message?: string }
  | { status: 'Failed'; message: string }
  | { status: 'Skipped' };

/** The VM's words for a signed request that makes a call, statically or dynamically. */
const NEEDS_KEY = /without a private key|External stack for/;

async function broadcast(session: Session, built: BuiltTransaction, subject: string): Promise<BroadcastResult> {
  const outcome = await send(session, built, subject, false);
  const { status, isPending } = outcome;
  if (isPending || status === 'accepted' || status === 'rejected') return { status: 'Accepted', status_code: 200 };
  const { message } = failureOf(session, built, outcome, subject, 'its finalize block');
  return status === 'unknown' ? { status: 'Failed', message } : { status: 'Rejected', status_code: 422, message };
}

/** Does what a delegated prover does, but for the proof. */
export async function prove(
  session: Session,
  bytes: ProvingBytes,
): Promise<{ transaction: unknown; broadcast_result: BroadcastResult }> {
  const summary = await session.build('provingRequest', bytes).catch((error: unknown) => {
    if (!hasCode(error, 'INVALID_CALL')) throw error;
    throw error.reworded({ message: `The proving request cannot be read: ${error.message}` });
  });
  const { subject, programIds } = summary;
  const chain = new ChainPrograms(session.client, session);
  const [programs, [height, stateRoot]] = await Promise.all([chain.withImports(programIds), tipOf(session)]);
  // The last account pays, since scripts use the first ones.
  const sponsor = developmentSigner(developmentAccounts().length - 1);
  const facts = { programs: copiesOf(programs), height, stateRoot, sponsorKey: sponsor.privateKey };
  const answer = await session.build('delegatedCall', { ...bytes, ...facts });
  if ('failure' in answer) {
    if (!NEEDS_KEY.test(answer.failure)) throw haltError(summary, await chain.programsOf(programIds), answer.failure);
    throw new DevnetError('INVALID_CALL', `${subject} calls another function, which one signed request cannot cover`, [
      'send an authorization, which has a signature for each call',
    ]);
  }

  const { built } = answer;
  await assertSpendable(session, built, subject);
  if (built.isSponsored) await ensureFunds(session, chain, sponsor, built.fee, false);
  return {
    transaction: JSON.parse(built.body),
    broadcast_result: summary.broadcast ? await broadcast(session, built, subject) : { status: 'Skipped' },
  };
}
