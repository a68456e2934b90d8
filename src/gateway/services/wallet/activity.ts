import { randomUUID } from 'node:crypto';
import { shown } from '../../../aleo/values/literals.js';
import { DevnetError } from '../../../errors.js';
import type { Session } from '../../../transactions/chain.js';
import { outcomeOfLost, Tracker } from './outcomes.js';
import type { ListedTransaction, Outcome } from './protocol.js';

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
  /** No node had it at the last look. Anyone may send it again, so that outcome is not final. */
  isLost?: boolean;
}

/** Remembers the last things that pages sent, and keeps their outcomes true to the present chain. */
export class Activity {
  private readonly entries: Entry[] = [];
  private readonly tracker = new Tracker();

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
    if (TRANSACTION_ID.test(id)) return (await this.tracker.find(session, id)) ?? outcomeOfLost(session, id);
    const fix = id.startsWith('devnet_')
      ? 'look for its effect on the chain: a restart of the network makes the wallet forget its temporary ids'
      : 'give the id that the wallet answered with, or one that begins with at1';
    throw new DevnetError('USAGE', `The wallet knows no transaction "${shown(id)}"`, [fix]);
  }

  /** Gives the entries that belong to the present chain, newest first. */
  async current(
    session: Session,
    isWanted: (entry: Entry, age: number) => boolean,
    limit = ENTRIES_KEPT,
  ): Promise<Entry[]> {
    const found: Entry[] = [];
    for (const entry of this.entries.filter(isWanted)) {
      if (found.length === limit) break;
      if ((await this.refresh(session, entry)).error !== TAKEN_BACK && entry.chain === session.known) found.push(entry);
    }
    return found;
  }

  async latest(session: Session): Promise<ListedTransaction[]> {
    // A suite of tests reverts again and again, so the badge looks again only for the newest that were taken back.
    const isWanted = ({ outcome }: Entry, age: number): boolean => age < ENTRIES_LISTED || outcome.error !== TAKEN_BACK;
    const entries = await this.current(session, isWanted, ENTRIES_LISTED);
    return entries.map(({ account, subject, note, outcome }) => ({ account, subject, note, ...outcome }));
  }

  private async refresh(session: Session, entry: Entry): Promise<Outcome> {
    const { transactionId, status } = entry.outcome;
    const isSameChain = entry.chain === session.known;
    if (!transactionId || (isSameChain && status !== 'pending' && !entry.isLost)) return entry.outcome;
    const found = await this.tracker.find(session, transactionId, isSameChain);
    entry.isLost = !found && isSameChain;
    entry.outcome =
      found ??
      (isSameChain ? outcomeOfLost(session, transactionId) : { status: 'failed', transactionId, error: TAKEN_BACK });
    entry.chain = session.known;
    return entry.outcome;
  }
}
