import { execute, type ExecuteReport } from '../calls/execute.js';
import { addressFor, microcreditsOf } from '../calls/fund.js';
import { MIN_VALIDATORS } from '../chain/committee.js';
import type { AccountReference } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import { CREDITS } from '../programs/bytecode/program.js';
import { formatCredits } from '../support/words.js';
import type { Session } from '../transactions/chain.js';
import { accessValue, integerOf } from '../values/text.js';

/** In credits, as `credits.aleo` has them. */
export const LEAST_VALIDATOR_STAKE = 10_000_000;
const LEAST_SELF_STAKE = 100;
const LEAST_DELEGATION = 10_000;
/** No validator of ours runs as it. */
const DEFAULT_DELEGATOR = 49;

export interface StakeOptions {
  /** Whose credits. `validator-N` stands for account N. */
  as?: AccountReference;
}

export interface BondOptions extends StakeOptions {
  /** Who may unbond, and gets the credits back. It cannot be the validator. Account 0 unless given. */
  withdrawal?: AccountReference;
  /** In percent. 0 unless given. */
  commission?: number;
}

function accountIn(reference: AccountReference): AccountReference {
  return /^validator-(\d+)$/.exec(String(reference))?.[1] ?? reference;
}

function refusal(message: string, fix: string): DevnetError {
  return new DevnetError('INVALID_CALL', `${message}. Nothing was sent`, [fix]);
}

/** What `credits.aleo` holds of one address. */
export async function standingOf({ client }: Session, address: string): Promise<Standing> {
  const [bond, withdrawal, seat, delegated, unbonding] = await Promise.all(
    ['bonded', 'withdraw', 'committee', 'delegated', 'unbonding'].map((name) => client.mapping(CREDITS, name, address)),
  );
  const amount = (value: string | null | undefined): number => Number(integerOf(value ?? undefined)?.amount ?? 0);
  return {
    validator: bond ? accessValue(bond, '.validator') : undefined,
    bonded: amount(bond && accessValue(bond, '.microcredits')),
    delegated: amount(delegated),
    withdrawal: withdrawal ?? undefined,
    commission: seat ? amount(accessValue(seat, '.commission')) : undefined,
    isUnbonding: Boolean(unbonding),
  };
}

interface Standing {
  /** Whom it is bonded to, which for a validator is itself. */
  validator?: string;
  bonded: number;
  /** To it, with its own bond. */
  delegated: number;
  withdrawal?: string;
  commission?: number;
  isUnbonding: boolean;
}

function send(
  session: Session,
  name: string,
  inputs: unknown[],
  as: AccountReference,
  spends = 0,
): Promise<ExecuteReport> {
  return execute(session, { program: CREDITS, name, inputs, spends }, { as });
}

export async function bond(session: Session, credits: number, options: BondOptions): Promise<ExecuteReport> {
  if (options.as === undefined)
    throw new DevnetError('USAGE', 'A bond needs the account that is to be a validator', ['name it with --as']);
  const [as, amount] = [accountIn(options.as), microcreditsOf(credits)];
  const address = await addressFor(session, as);
  const standing = await standingOf(session, address);
  if (standing.withdrawal === address) {
    const message = `${options.as} is its own withdrawal address, as genesis validators and delegators are, so it cannot bond`;
    throw refusal(message, `add to a validator's stake with \`aleo-devnet stake delegate\``);
  }
  if (standing.delegated + amount < LEAST_VALIDATOR_STAKE * 1e6)
    throw refusal(
      `A validator needs ${formatCredits(LEAST_VALIDATOR_STAKE * 1e6)} credits`,
      'bond more, or delegate to it first',
    );
  const withdrawal = options.withdrawal === undefined ? (standing.withdrawal ?? 0) : accountIn(options.withdrawal);
  const inputs = [await addressFor(session, withdrawal), amount, options.commission ?? standing.commission ?? 0];
  return send(session, 'bond_validator', inputs, as, amount);
}

export async function delegate(
  session: Session,
  validator: AccountReference,
  credits: number,
  options: StakeOptions,
): Promise<ExecuteReport> {
  const [as, amount] = [accountIn(options.as ?? DEFAULT_DELEGATOR), microcreditsOf(credits)];
  const [address, target] = [await addressFor(session, as), await addressFor(session, accountIn(validator))];
  const standing = await standingOf(session, address);
  if (standing.validator !== undefined && (standing.validator !== target || target === address)) {
    const role = standing.validator === address ? 'is a validator' : `delegates to ${standing.validator} already`;
    throw refusal(`Account ${as} ${role}, and an account bonds to one validator`, 'delegate from another, with --as');
  }
  if (standing.bonded + amount < LEAST_DELEGATION * 1e6)
    throw refusal(`A delegator needs ${formatCredits(LEAST_DELEGATION * 1e6)} credits`, 'delegate more');
  return send(session, 'bond_public', [target, standing.withdrawal ?? address, amount], as, amount);
}

/** All of it, unless `credits` is given. Its withdrawal address signs. */
export async function unbond(
  session: Session,
  credits: number | undefined,
  options: StakeOptions,
): Promise<ExecuteReport> {
  const as = accountIn(options.as ?? DEFAULT_DELEGATOR);
  const address = await addressFor(session, as);
  const { validator, bonded, delegated, withdrawal = address } = await standingOf(session, address);
  const amount = credits === undefined ? bonded : microcreditsOf(credits);
  if (validator === undefined || amount > bonded)
    throw refusal(
      `Account ${as} has ${formatCredits(bonded)} credits bonded`,
      'name the staker with --as; `aleo-devnet stake` lists the validators',
    );

  const leaves =
    validator === address &&
    (bonded - amount < LEAST_SELF_STAKE * 1e6 || delegated - amount < LEAST_VALIDATOR_STAKE * 1e6);
  if (leaves && (await session.client.committee('latest')).size <= MIN_VALIDATORS) {
    throw new DevnetError('TOO_FEW_VALIDATORS', `That would leave fewer than ${MIN_VALIDATORS} validators`, [
      'first run `aleo-devnet node add validator`',
    ]);
  }
  return send(session, 'unbond_public', [address, amount], withdrawal === address ? as : withdrawal);
}
