import { fund } from '../calls/fund.js';
import { developmentAccounts, type AccountReference } from '../config/accounts.js';
import { finishAll } from '../support/async.js';
import { count } from '../support/words.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, type Session } from '../transactions/chain.js';
import { balancesOfDevelopmentAccounts, ensureFunds } from '../transactions/funds.js';
import { MAX_LOAD_ACCOUNTS } from './settings.js';
import type { LoadOptions } from './settings.js';

const DEFAULT_SENDERS = 10;
/** In microcredits beyond the fees, for what the calls themselves spend. It is filled up when half is gone. */
const SPENDING_MONEY = 1_000_000_000;

export interface Sender {
  as: AccountReference;
  address: string;
}

/** From the last account that a devnode funds down, since scripts use the first ones. */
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
  const poor = senders.filter((sender) => (balances[Number(sender.as)] ?? 0) < fees + SPENDING_MONEY / 2);
  if (poor.length === 0) return;
  const richest = balances.indexOf(Math.max(...balances));
  session.emit({ type: 'phase', title: `Funding ${count(poor.length, 'account')} from account ${richest}` });
  const quiet: Session = { ...session, emit: (event) => void (event.type !== 'phase' && session.emit(event)) };
  await finishAll(poor.map(({ address }) => fund(quiet, address, (fees + SPENDING_MONEY) / 1e6, { as: richest })));
}
