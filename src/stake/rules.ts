import { DevnetError } from '../errors.js';
import { count, formatCredits } from '../support/words.js';
import { accountOf } from './report.js';
import type { Staker } from './staker.js';

// The rules of `credits.aleo`, so that a change which it is sure to reject costs no fee. Amounts are in microcredits.

const CREDIT = 1e6;
/** Unlike the other amounts, this one is in credits. */
export const LEAST_VALIDATOR_STAKE = 10_000_000;
const LEAST_SELF_STAKE = 100 * CREDIT;
const LEAST_DELEGATION = 10_000 * CREDIT;

/** Names an account as `--as` takes it. */
function referenceTo(address: string): string {
  return String(accountOf(address) ?? address);
}

export function accountName(address: string): string {
  return `account ${referenceTo(address)}`;
}

function refusal(message: string, ...fixes: string[]): DevnetError {
  return new DevnetError('INVALID_CALL', `${message.replace(/^account/, 'Account')}. Nothing was sent`, fixes);
}

function assertWholeCredit(amount: number): void {
  if (amount < CREDIT) throw refusal('Stake is added in amounts of 1 credit or more', 'give a larger amount');
}

/** Any unclaimed credits count, also those of a validator that has unbonded a part and is still in the committee. */
function assertNotUnbonding({ address, unbonding }: Staker, consequence: string): void {
  if (!unbonding) return;
  throw refusal(
    `${accountName(address)} is unbonding ${formatCredits(unbonding.amount)} credits, and ${consequence} until they are claimed`,
    `from block ${unbonding.height}, run \`aleo-devnet stake claim --as ${referenceTo(address)}\``,
  );
}

export function assertCanBond(staker: Staker, amount: number, withdrawal: string, commission: number): void {
  const { address, validator, membership } = staker;
  const name = accountName(address);
  assertWholeCredit(amount);
  if (!Number.isInteger(commission) || commission < 0 || commission > 100)
    throw refusal(`A commission cannot be ${commission}%`, 'give a whole number from 0 to 100');
  if (validator !== undefined && validator !== address)
    throw refusal(
      `${name} delegates to ${accountName(validator)}, so it cannot be a validator`,
      'bond another, with --as',
    );
  if (!membership) assertNotUnbonding(staker, 'cannot join the committee');
  if (staker.withdrawal === address)
    throw refusal(
      `${name} is its own withdrawal address, as genesis validators are, so it cannot bond`,
      "add to a validator's stake with `aleo-devnet stake delegate`",
    );
  if (withdrawal === address)
    throw refusal(`${name} cannot be both a validator and its withdrawal address`, 'name another with --withdrawal');
  if (staker.withdrawal !== undefined && staker.withdrawal !== withdrawal)
    throw refusal(
      `${name} withdraws to ${accountName(staker.withdrawal)}, which cannot change`,
      'leave out --withdrawal',
    );
  if (membership && membership.commission !== commission)
    throw refusal(
      `${name} has a commission of ${membership.commission}%, which cannot change`,
      'leave out --commission',
    );
  if (staker.delegated + amount < LEAST_VALIDATOR_STAKE * CREDIT)
    throw refusal(
      `A validator needs ${formatCredits(LEAST_VALIDATOR_STAKE * CREDIT)} credits`,
      'bond more, or delegate to it first',
    );
  if (!membership && amount < LEAST_SELF_STAKE)
    throw refusal(`A validator needs ${formatCredits(LEAST_SELF_STAKE)} credits of its own`, 'bond more');
}

export function assertCanDelegate(delegator: Staker, target: Staker, amount: number): void {
  const { address, validator } = delegator;
  const fromAnother = 'delegate from another, with --as';
  assertWholeCredit(amount);
  if (validator !== undefined && (validator !== target.address || validator === address)) {
    const role = validator === address ? 'is a validator' : `delegates to ${accountName(validator)} already`;
    throw refusal(`${accountName(address)} ${role}, and an account bonds to one validator`, fromAnother);
  }
  if (target.address === address) throw refusal(`${accountName(address)} cannot delegate to itself`, fromAnother);
  assertNotUnbonding(target, 'takes no delegation');
  if (validator === undefined && target.membership?.isOpen === false)
    throw refusal(
      `${accountName(target.address)} is closed to new delegators`,
      `open it: \`aleo-devnet execute credits set_validator_state true --as ${referenceTo(target.address)}\``,
    );
  if (delegator.bonded + amount < LEAST_DELEGATION)
    throw refusal(`A delegator needs ${formatCredits(LEAST_DELEGATION)} credits`, 'delegate more');
}

/** Gives the staker's validator. */
export function assertCanUnbond({ address, validator, bonded }: Staker, amount: number): string {
  if (validator !== undefined && amount <= bonded) return validator;
  throw refusal(
    `${accountName(address)} has ${formatCredits(bonded)} credits bonded`,
    'name the staker with --as; `aleo-devnet stake` lists the validators',
  );
}

interface UnbondEffect {
  /** Why the staker's whole bond goes, if it does. */
  takesAll?: string;
  /** The validator leaves the committee. */
  evicts: boolean;
}

/** What an unbond does when the staker's withdrawal address signs it. A validator is its own `validator`. */
export function effectOfUnbond(staker: Staker, validator: Staker, amount: number): UnbondEffect {
  const fallsShort = (taken: number): boolean => validator.delegated - taken < LEAST_VALIDATOR_STAKE * CREDIT;
  if (staker.address === validator.address) {
    const evicts = staker.bonded - amount < LEAST_SELF_STAKE || fallsShort(amount);
    const least = `${formatCredits(LEAST_SELF_STAKE)} credits of its own and ${formatCredits(LEAST_VALIDATOR_STAKE * CREDIT)} in all`;
    return { evicts, takesAll: evicts ? `a validator needs ${least}` : undefined };
  }
  let takesAll: string | undefined;
  if (staker.bonded - amount < LEAST_DELEGATION)
    takesAll = `a delegator needs ${formatCredits(LEAST_DELEGATION)} credits`;
  else if (staker.withdrawal === validator.withdrawal) takesAll = "its withdrawal address is also its validator's";
  return { takesAll, evicts: validator.membership !== undefined && fallsShort(takesAll ? staker.bonded : amount) };
}

/** `tip` is the chain's height, so the claim lands in a later block. */
export function assertCanClaim({ address, unbonding, bonded }: Staker, tip: number): void {
  if (!unbonding)
    throw refusal(
      `${accountName(address)} has no unbonded credits to claim`,
      bonded > 0 ? `first run \`aleo-devnet stake unbond --as ${referenceTo(address)}\`` : 'name the staker with --as',
    );
  const lacking = unbonding.height - 1 - tip;
  if (lacking > 0)
    throw refusal(
      `${accountName(address)} can claim its ${formatCredits(unbonding.amount)} credits from block ${unbonding.height}, which needs ${count(lacking, 'more block')} first`,
      `run \`aleo-devnet advance ${lacking}\``,
    );
}
