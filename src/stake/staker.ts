import { CREDITS } from '../aleo/bytecode/program.js';
import { accessValue, integerOf } from '../aleo/values/text.js';
import type { Session } from '../transactions/chain.js';

/** What `credits.aleo` holds of one address. Amounts are in microcredits. */
export interface Staker {
  address: string;
  /** The validator that the address is bonded to. A validator is bonded to itself. */
  validator?: string;
  bonded: number;
  /** All that is delegated to the address, its own bond included. */
  delegated: number;
  withdrawal?: string;
  /** This is set while the address is in the committee. */
  membership?: { isOpen: boolean; commission: number };
  /** What it has unbonded and not claimed, and the first block that can hold the claim. */
  unbonding?: { amount: number; height: number };
}

export async function readStaker({ client }: Session, address: string): Promise<Staker> {
  const [bond, withdrawal, membership, delegated, unbonding] = await Promise.all(
    ['bonded', 'withdraw', 'committee', 'delegated', 'unbonding'].map((name) => client.mapping(CREDITS, name, address)),
  );
  const number = (value: string | null | undefined, path?: string): number =>
    Number(integerOf((value && path ? accessValue(value, path) : value) ?? undefined)?.amount ?? 0);
  return {
    address,
    validator: bond ? accessValue(bond, '.validator') : undefined,
    bonded: number(bond, '.microcredits'),
    delegated: number(delegated),
    withdrawal: withdrawal ?? undefined,
    membership: membership
      ? { isOpen: accessValue(membership, '.is_open') === 'true', commission: number(membership, '.commission') }
      : undefined,
    unbonding: unbonding
      ? { amount: number(unbonding, '.microcredits'), height: number(unbonding, '.height') }
      : undefined,
  };
}
