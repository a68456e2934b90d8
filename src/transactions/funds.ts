import { CREDITS } from '../aleo/bytecode/program.js';
import { developmentAccounts, developmentSigner, type Signer } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import { mapLimited } from '../support/async.js';
import { formatCredits } from '../support/words.js';
import type { ChainPrograms } from './chain-programs.js';
import { addressOf, type Session } from './chain.js';
import { blockNeeded, failureOf } from './send.js';
import { buildCall, sendCall, type Call } from './transact.js';

/** What a donor keeps, and what a topped-up account gets beyond its need: enough for many ordinary fees. */
const POCKET_MONEY = 10_000_000_000;

function transferCall(signer: Signer, address: string, microcredits: number): Call {
  return { programId: CREDITS, functionName: 'transfer_public', inputs: [address, `${microcredits}u64`], signer };
}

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
  // From the last account down, since scripts use the first ones.
  const donors = (await balancesOfDevelopmentAccounts(session))
    .map((balance, index) => ({ index, spare: balance - POCKET_MONEY }))
    .filter(({ index, spare }) => spare > 0 && index !== signer.development?.index)
    .reverse();
  if (donors.reduce((sum, donor) => sum + donor.spare, 0) < shortfall) return false;

  let wanted = shortfall + POCKET_MONEY;
  let pending: string | undefined;
  for (const { index, spare } of donors) {
    if (wanted <= POCKET_MONEY) break;
    const amount = Math.min(spare, wanted);
    wanted -= amount;
    const call = transferCall(developmentSigner(index), address, amount);
    const [transaction, outcome] = await sendCall(session, chain, call, await buildCall(session, chain, call), wait);
    if (outcome.isPending) {
      pending = transaction.id;
      continue;
    }
    if (outcome.status !== 'accepted') throw failureOf(session, transaction, outcome, 'The top-up', 'the transfer');
    session.emit({
      type: 'notice',
      message: `Topped up ${signer.label} with ${formatCredits(amount)} credits from account ${index}`,
    });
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
  throw new DevnetError(
    'INSUFFICIENT_FUNDS',
    `This costs ${formatCredits(needed)} credits, and ${signer.label} (${address}) has ${formatCredits(balance)}`,
    [
      ...(pendingTransactions ? ['if a transfer to it waits for a block, that block is needed first'] : []),
      signer.development
        ? 'all development accounts together have too little; a program name under 10 characters costs ten times more for each one missing'
        : `run \`aleo-devnet fund ${address} ${Math.ceil((needed - balance) / 1e6)}\``,
    ],
  );
}
