import { CREDITS } from '../aleo/bytecode/program.js';
import { developmentAccounts, developmentSigner, type Signer } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import { mapLimited } from '../support/async.js';
import { formatCredits } from '../support/words.js';
import type { ChainPrograms } from './chain-programs.js';
import { addressOf, type Session } from './chain.js';
import { blockNeeded, failureOf } from './send.js';
import { buildCall, sendCall } from './transact.js';

/** A donor keeps this much, and a topped-up account gets it beyond its need. It pays for many ordinary fees. */
const RESERVE = 10_000_000_000;

export function balancesOfDevelopmentAccounts(session: Session): Promise<number[]> {
  return mapLimited(developmentAccounts(), 8, (account) => session.client.balance(account.address));
}

async function topUp(
  session: Session,
  chain: ChainPrograms,
  signer: Signer,
  address: string,
  shortfall: number,
  wait: boolean,
): Promise<boolean> {
  // The last accounts give first, since scripts use the first ones.
  const donors = (await balancesOfDevelopmentAccounts(session))
    .map((balance, index) => ({ index, spare: balance - RESERVE }))
    .filter(({ index, spare }) => spare > 0 && index !== signer.development?.index)
    .reverse();
  if (donors.reduce((sum, donor) => sum + donor.spare, 0) < shortfall) return false;

  let wanted = shortfall + RESERVE;
  let pending: string | undefined;
  for (const { index, spare } of donors) {
    if (wanted <= RESERVE) break;
    const amount = Math.min(spare, wanted);
    wanted -= amount;
    const inputs = [address, `${amount}u64`];
    const call = { programId: CREDITS, functionName: 'transfer_public', inputs, signer: developmentSigner(index) };
    const [transaction, outcome] = await sendCall(session, chain, call, await buildCall(session, chain, call), wait);
    if (outcome.isPending) {
      pending = transaction.id;
      continue;
    }
    if (outcome.status !== 'accepted') throw failureOf(session, transaction, outcome, 'The top-up', 'the transfer');
    const message = `Topped up ${signer.label} with ${formatCredits(amount)} credits from account ${index}`;
    session.emit({ type: 'notice', message });
    session.onTopUp?.(transaction.id);
  }
  if (pending) throw blockNeeded(session, `The call was not sent: ${signer.label} first needs a top-up`, pending);
  return true;
}

/**
 * Makes sure that an account can pay. A development account is topped up from the others. A caller that will not
 * `wait` is not kept waiting for a block that only it could ask for.
 */
export async function ensureFunds(
  session: Session,
  chain: ChainPrograms,
  signer: Signer,
  needed: number,
  wait = true,
): Promise<void> {
  const address = await addressOf(session, signer);
  const balance = await session.client.balance(address);
  if (balance >= needed) return;
  const { manualBlocks, pendingTransactions } = session.facts;
  const mayWait = wait || !manualBlocks;
  if (signer.development && (await topUp(session, chain, signer, address, needed - balance, mayWait))) return;
  const message = `This costs ${formatCredits(needed)} credits, and ${signer.label} (${address}) has ${formatCredits(balance)}`;
  throw new DevnetError('INSUFFICIENT_FUNDS', message, [
    ...(pendingTransactions ? ['if a transfer to it waits for a block, that block is needed first'] : []),
    signer.development
      ? 'all development accounts together have too little; a program name under 10 characters costs ten times more for each one missing'
      : `run \`aleo-devnet fund ${address} ${Math.ceil((needed - balance) / 1e6)}\``,
  ]);
}
