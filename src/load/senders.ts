import { fund } from '../calls/fund.js';
import { developmentAccounts, type AccountReference } from '../config/accounts.js';
import { finishAll } from '../support/async.js';
import { count } from '../support/words.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, type Session } from '../transactions/chain.js';
import { balancesOfDevelopmentAccounts, ensureFunds } from '../transactions/funds.js';
import { MAX_LOAD_ACCOUNTS, type LoadOptions } from './settings.js';

const DEFAULT_SENDERS = 10;
/** Each sender gets these microcredits beyond its fees, and is topped up when half of them are gone. */
const CALL_BUDGET = 1_000_000_000;

interface Sender {
  as: AccountReference;
  address: string;
}

/** Counts down from the last account that every devnode funds, since scripts use the first ones. */
export async function chooseSenders(session: Session, options: LoadOptions, transactions: number): Promise<Sender[]> {
  const { as, accounts = DEFAULT_SENDERS } = options;
  if (as !== undefined) return [{ as, address: await addressOf(session, session.accounts.signer(as)) }];
  return developmentAccounts()
    .slice(0, MAX_LOAD_ACCOUNTS)
    .toReversed()
    .slice(0, Math.min(accounts, transactions))
    .map(({ index, address }) => ({ as: index, address }));
}

/** `fees` is what each will pay. An account that the user named is treated as in any other call. */
export async function fundSenders(
  session: Session,
  chain: ChainPrograms,
  { as }: LoadOptions,
  senders: Sender[],
  fees: number,
): Promise<void> {
  if (as !== undefined) return ensureFunds(session, chain, session.accounts.signer(as), fees);
  const balances = await balancesOfDevelopmentAccounts(session);
  const poor = senders.filter((sender) => (balances[Number(sender.as)] ?? 0) < fees + CALL_BUDGET / 2);
  if (poor.length === 0) return;
  const richest = balances.indexOf(Math.max(...balances));
  session.emit({ type: 'phase', title: `Funding ${count(poor.length, 'account')} from account ${richest}` });
  const quiet: Session = { ...session, emit: (event) => void (event.type !== 'phase' && session.emit(event)) };
  await finishAll(poor.map(({ address }) => fund(quiet, address, (fees + CALL_BUDGET) / 1e6, { as: richest })));
}
