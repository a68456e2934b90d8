import { CREDITS } from '../aleo/bytecode/program.js';
import { execute, type ExecuteReport } from '../calls/execute.js';
import { addressFor } from '../calls/addresses.js';
import { microcreditsOf } from '../calls/fund.js';
import { MIN_VALIDATORS } from '../chain/committee.js';
import type { AccountReference } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import { warn } from '../events.js';
import { formatCredits } from '../support/words.js';
import type { Session } from '../transactions/chain.js';
import {
  assertCanBond,
  assertCanClaim,
  assertCanDelegate,
  assertCanUnbond,
  effectOfUnbond,
  accountName,
} from './rules.js';
import { readStaker, type Staker } from './staker.js';

/** No validator of a devnet runs as this account, so it is free to delegate. */
const DEFAULT_DELEGATOR = 49;

export interface StakeOptions {
  /** The staker whose credits move. `validator-N` stands for account N. @default 49 */
  as?: AccountReference;
}

export interface BondOptions extends StakeOptions {
  /** The account that becomes a validator, or adds to its bond. It must be given. */
  as?: AccountReference;
  /** The account that may unbond, and gets the credits. It cannot be the validator. @default its present one, or 0 */
  withdrawal?: AccountReference;
  /** The validator's part of its delegators' rewards, in percent. @default its present one, or 0 */
  commission?: number;
}

function accountIn(reference: AccountReference): AccountReference {
  return /^validator-(\d+)$/.exec(String(reference))?.[1] ?? reference;
}

async function stakerAt(session: Session, who: AccountReference): Promise<Staker> {
  return readStaker(session, await addressFor(session, who));
}

export async function bond(session: Session, credits: number, options: BondOptions): Promise<ExecuteReport> {
  if (options.as === undefined)
    throw new DevnetError('USAGE', 'A bond needs the account that is to be a validator', ['name it with --as']);
  const [as, amount] = [accountIn(options.as), microcreditsOf(credits)];
  const staker = await stakerAt(session, as);
  const withdrawal = await addressFor(session, accountIn(options.withdrawal ?? staker.withdrawal ?? 0));
  const commission = options.commission ?? staker.membership?.commission ?? 0;
  assertCanBond(staker, amount, withdrawal, commission);
  const inputs = [withdrawal, amount, commission];
  return execute(session, { program: CREDITS, name: 'bond_validator', inputs, spends: amount }, { as });
}

export async function delegate(
  session: Session,
  validator: AccountReference,
  credits: number,
  options: StakeOptions,
): Promise<ExecuteReport> {
  const [as, amount] = [accountIn(options.as ?? DEFAULT_DELEGATOR), microcreditsOf(credits)];
  const [delegator, target] = [await stakerAt(session, as), await stakerAt(session, accountIn(validator))];
  assertCanDelegate(delegator, target, amount);
  const inputs = [target.address, delegator.withdrawal ?? delegator.address, amount];
  return execute(session, { program: CREDITS, name: 'bond_public', inputs, spends: amount }, { as });
}

/** Unbonds everything unless `credits` is given. The staker's withdrawal address signs. */
export async function unbond(
  session: Session,
  credits: number | undefined,
  options: StakeOptions,
): Promise<ExecuteReport> {
  const as = accountIn(options.as ?? DEFAULT_DELEGATOR);
  const staker = await stakerAt(session, as);
  const { address, bonded, withdrawal = address } = staker;
  const amount = credits === undefined ? bonded : microcreditsOf(credits);
  const validator = assertCanUnbond(staker, amount);
  const isOwn = validator === address;
  const { takesAll, evicts } = effectOfUnbond(staker, isOwn ? staker : await readStaker(session, validator), amount);
  const eviction = `${accountName(validator)} out of the committee${isOwn ? '' : ', for too little stake'}`;
  if (evicts && (await session.client.committee('latest')).size <= MIN_VALIDATORS) {
    const message = `That would leave fewer than ${MIN_VALIDATORS} validators: it takes ${eviction}. Nothing was sent`;
    throw new DevnetError('TOO_FEW_VALIDATORS', message, [
      session.mines ? 'first bond another with `aleo-devnet stake bond`' : 'first run `aleo-devnet node add validator`',
    ]);
  }
  if (takesAll && amount < bonded)
    warn(session, `This unbonds all ${formatCredits(bonded)} credits of ${accountName(address)}, since ${takesAll}`);
  // A validator that unbonds everything has asked to leave.
  if (evicts && !(isOwn && amount === bonded)) warn(session, `This takes ${eviction}`);
  const signer = withdrawal === address ? as : withdrawal;
  return execute(session, { program: CREDITS, name: 'unbond_public', inputs: [address, amount] }, { as: signer });
}

/** Anyone may claim for a staker, so the default account signs, and the staker may be any address. */
export async function claim(session: Session, options: StakeOptions): Promise<ExecuteReport> {
  const staker = await stakerAt(session, accountIn(options.as ?? DEFAULT_DELEGATOR));
  assertCanClaim(staker, await session.client.height());
  return execute(session, { program: CREDITS, name: 'claim_unbond_public', inputs: [staker.address] }, {});
}
