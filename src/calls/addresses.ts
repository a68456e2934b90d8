import { fitValue } from '../aleo/values/fit.js';
import { literal } from '../aleo/values/types.js';
import type { AccountReference } from '../config/accounts.js';
import { DevnetError, hasCode } from '../errors.js';
import { addressOf, type Chain } from '../transactions/chain.js';

/** Gives the address of an account or a program. An address stands for itself. */
export async function addressFor(chain: Pick<Chain, 'build' | 'accounts'>, who: AccountReference): Promise<string> {
  const name = String(who);
  if (name.endsWith('.aleo')) return chain.build('programAddress', { programId: name });
  if (!name.startsWith('aleo1')) return addressOf(chain, chain.accounts.signer(who));
  try {
    return fitValue(name, literal('address'), name);
  } catch (error) {
    if (!hasCode(error, 'INVALID_CALL')) throw error;
    throw new DevnetError('UNKNOWN_ACCOUNT', `${name} is not a valid address`, error.suggestions);
  }
}
