import { CREDITS } from '../aleo/bytecode/program.js';
import { accessValue, integerOf } from '../aleo/values/text.js';
import type { Session } from '../transactions/chain.js';

/** What `credits.aleo` holds of one address. Amounts are in microcredits. */
export interface Standing {
  address: string;
  /** Whom it is bonded to, which for a validator is itself. */
  validator?: string;
  bonded: number;
  /** To it, with its own bond. */
  delegated: number;
  withdrawal?: string;
  /** While it is in the committee. */
  seat?: { isOpen: boolean; commission: number };
  /** What it has unbonded and not claimed, and the first block that can hold the claim. */
  unbonding?: { amount: number; height: number };
}

export async function standingOf({ client }: Session, address: string): Promise<Standing> {
  const [bond, withdrawal, seat, delegated, unbonding] = await Promise.all(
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
    seat: seat
      ? { isOpen: accessValue(seat, '.is_open') === 'true', commission: number(seat, '.commission') }
      : undefined,
    unbonding: unbonding
      ? { amount: number(unbonding, '.microcredits'), height: number(unbonding, '.height') }
      : undefined,
  };
}
