import { CREDITS } from '../aleo/bytecode/program.js';
import { execute, type ExecuteReport } from '../calls/execute.js';
import { addressFor, microcreditsOf } from '../calls/fund.js';
import { MIN_VALIDATORS } from '../chain/committee.js';
import type { AccountReference } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import { formatCredits } from '../support/words.js';
import type { Session } from '../transactions/chain.js';
import { assertCanBond, assertCanClaim, assertCanDelegate, assertCanUnbond, effectOfUnbond, nameOf } from './rules.js';
import { standingOf, type Standing } from './standing.js';

/** No validator of ours runs as it. */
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

async function standingFor(session: Session, who: AccountReference): Promise<Standing> {
  return standingOf(session, await addressFor(session, who));
}

function send(
  session: Session,
  name: string,
  inputs: unknown[],
  as?: AccountReference,
  spends = 0,
): Promise<ExecuteReport> {
  return execute(session, { program: CREDITS, name, inputs, spends }, { as });
}

export async function bond(session: Session, credits: number, options: BondOptions): Promise<ExecuteReport> {
  if (options.as === undefined)
    throw new DevnetError('USAGE', 'A bond needs the account that is to be a validator', ['name it with --as']);
  const [as, amount] = [accountIn(options.as), microcreditsOf(credits)];
  const standing = await standingFor(session, as);
  const withdrawal = await addressFor(session, accountIn(options.withdrawal ?? standing.withdrawal ?? 0));
  const commission = options.commission ?? standing.seat?.commission ?? 0;
  assertCanBond(standing, amount, withdrawal, commission);
  return send(session, 'bond_validator', [withdrawal, amount, commission], as, amount);
}

export async function delegate(
  session: Session,
  validator: AccountReference,
  credits: number,
  options: StakeOptions,
): Promise<ExecuteReport> {
  const [as, amount] = [accountIn(options.as ?? DEFAULT_DELEGATOR), microcreditsOf(credits)];
  const [delegator, target] = [await standingFor(session, as), await standingFor(session, accountIn(validator))];
  assertCanDelegate(delegator, target, amount);
  return send(session, 'bond_public', [target.address, delegator.withdrawal ?? delegator.address, amount], as, amount);
}

/** All of it, unless `credits` is given. Its withdrawal address signs. */
export async function unbond(
  session: Session,
  credits: number | undefined,
  options: StakeOptions,
): Promise<ExecuteReport> {
  const as = accountIn(options.as ?? DEFAULT_DELEGATOR);
  const staker = await standingFor(session, as);
  const { address, bonded, withdrawal = address } = staker;
  const amount = credits === undefined ? bonded : microcreditsOf(credits);
  const validator = assertCanUnbond(staker, amount);
  const isOwn = validator === address;
  const { takesAll, evicts } = effectOfUnbond(staker, isOwn ? staker : await standingOf(session, validator), amount);
  const eviction = `${nameOf(validator)} out of the committee${isOwn ? '' : ', for too little stake'}`;
  if (evicts && (await session.client.committee('latest')).size <= MIN_VALIDATORS) {
    throw new DevnetError(
      'TOO_FEW_VALIDATORS',
      `That would leave fewer than ${MIN_VALIDATORS} validators: it takes ${eviction}. Nothing was sent`,
      [
        session.mines
          ? 'first bond another with `aleo-devnet stake bond`'
          : 'first run `aleo-devnet node add validator`',
      ],
    );
  }
  const warn = (message: string): void => session.emit({ type: 'warning', message });
  if (takesAll && amount < bonded)
    warn(`This unbonds all ${formatCredits(bonded)} credits of ${nameOf(address)}, since ${takesAll}`);
  // A validator that unbonds everything has asked to leave.
  if (evicts && !(isOwn && amount === bonded)) warn(`This takes ${eviction}`);
  return send(session, 'unbond_public', [address, amount], withdrawal === address ? as : withdrawal);
}

/** Anyone may claim for a staker, so the default account signs, and the staker may be any address. */
export async function claim(session: Session, options: StakeOptions): Promise<ExecuteReport> {
  const staker = await standingFor(session, accountIn(options.as ?? DEFAULT_DELEGATOR));
  assertCanClaim(staker, await session.client.height());
  return send(session, 'claim_unbond_public', [staker.address]);
}
