import { randomUUID } from 'node:crypto';
import { shown } from '../../../aleo/values/literals.js';
import { wait } from '../../../calls/wait.js';
import { redactKeys } from '../../../diagnostics/redact.js';
import { DevnetError, hasCode } from '../../../errors.js';
import type { Session } from '../../../transactions/chain.js';
import { explained, type ListedTransaction, type Outcome } from './protocol.js';

const ENTRIES_KEPT = 1000;
const ENTRIES_LISTED = 10;
const TRANSACTION_ID = /^at1[a-z0-9]{58}$/;
const TAKEN_BACK = 'A revert or a restore has taken this transaction back';

/** Something that a page asked the wallet to send. */
export interface Entry extends Pick<ListedTransaction, 'account' | 'subject' | 'note'> {
  /** The page knows it by this id. It is the transaction's own, unless the page had its answer before there was one. */
  id: string;
  program: string;
  outcome: Outcome;
  /** The outcome holds for the chain that had this `KnownChain`, since each revert brings a new one. */
  chain: Session['known'];
  /** The nonce or the ciphertext of each record that it spends. */
  spends: string[];
}

/** A page chooses its signer in the wallet, where a command has a flag. */
export function forPage(error: DevnetError): DevnetError {
  const suggestions = error.suggestions.map((each) =>
    each.replace(/^use `--as (\d+)`$/, 'switch the wallet to account $1').replace(/, with --as$/, ''),
  );
  return error.reworded({ suggestions });
}

export function outcomeAfter(error: DevnetError, transactionId?: string): Outcome {
  const { message, suggestions } = forPage(error);
  return {
    status: error.code === 'TRANSACTION_REJECTED' ? 'rejected' : 'failed',
    transactionId,
    error: redactKeys(explained(message, suggestions)),
  };
}

/** Gives undefined for a transaction that no block has. */
async function outcomeOnChain(session: Session, transactionId: string): Promise<Outcome | undefined> {
  const { status } = await session.client.lookUp(transactionId);
  if (status === 'pending') return undefined;
  try {
    if (status !== 'accepted') await wait(session, transactionId);
    return { status: 'accepted', transactionId };
  } catch (error) {
    if (!hasCode(error, 'TRANSACTION_REJECTED', 'TRANSACTION_ABORTED')) throw error;
    return outcomeAfter(error, transactionId);
  }
}

/** Remembers the last things that pages sent, and keeps their outcomes true to the present chain. */
export class Activity {
  private readonly entries: Entry[] = [];

  add(session: Session, about: Pick<Entry, 'account' | 'subject' | 'program' | 'note'>): Entry {
    const id = `devnet_${randomUUID()}`;
    const entry: Entry = { ...about, id, outcome: { status: 'pending' }, chain: session.known, spends: [] };
    if (this.entries.unshift(entry) > ENTRIES_KEPT) this.entries.pop();
    return entry;
  }

  /** The id may also be that of a transaction which another tool has sent. */
  async outcomeOf(session: Session, id: string): Promise<Outcome> {
    const entry = this.entries.find((each) => each.id === id || each.outcome.transactionId === id);
    if (entry) return this.refresh(session, entry);
    if (TRANSACTION_ID.test(id)) return (await outcomeOnChain(session, id)) ?? { status: 'pending', transactionId: id };
    throw new DevnetError('USAGE', `The wallet knows no transaction "${shown(id)}"`, [
      'give the id that the wallet answered with, or one that begins with at1',
    ]);
  }

  /** Gives the entries that belong to the present chain, newest first. */
  async current(session: Session, isWanted: (entry: Entry) => boolean, limit = ENTRIES_KEPT): Promise<Entry[]> {
    const found: Entry[] = [];
    // A suite of tests reverts again and again, so what was once taken back is not looked for each time.
    for (const entry of this.entries.filter((each) => each.outcome.error !== TAKEN_BACK && isWanted(each))) {
      if (found.length === limit) break;
      if ((await this.refresh(session, entry)).error !== TAKEN_BACK && entry.chain === session.known) found.push(entry);
    }
    return found;
  }

  async latest(session: Session): Promise<ListedTransaction[]> {
    const entries = await this.current(session, () => true, ENTRIES_LISTED);
    return entries.map(({ account, subject, note, outcome }) => ({ account, subject, note, ...outcome }));
  }

  private async refresh(session: Session, entry: Entry): Promise<Outcome> {
    const { transactionId, status } = entry.outcome;
    const isSameChain = entry.chain === session.known;
    if (!transactionId || (isSameChain && status !== 'pending')) return entry.outcome;
    // The pool is read first, since a transaction moves from there into a block.
    const mayLand = isSameChain || (await session.client.memoryPool()).includes(transactionId);
    const absent: Outcome = mayLand
      ? { status: 'pending', transactionId }
      : { status: 'failed', transactionId, error: TAKEN_BACK };
    entry.outcome = (await outcomeOnChain(session, transactionId)) ?? absent;
    entry.chain = session.known;
    return entry.outcome;
  }
}
