import { addressFor } from '../calls/addresses.js';
import * as hashes from '../calls/hashes.js';
import { developmentAccounts, type AccountReference, type DevelopmentAccount } from '../config/accounts.js';
import { accountOption, aleoValue, option, text } from '../config/options-schema.js';
import { balancesOfDevelopmentAccounts } from '../transactions/funds.js';
import { operation } from './operation.js';

export interface AccountInfo extends DevelopmentAccount {
  /** Its names in `devnet.yaml`. */
  names: string[];
  /** Public microcredits. */
  balance: number;
}

export const accounts = operation({}, async (network): Promise<AccountInfo[]> => {
  const session = await network.session();
  const { named } = session.accounts;
  const balances = await balancesOfDevelopmentAccounts(session);
  return developmentAccounts()
    .map((account) => ({
      ...account,
      names: Object.keys(named).filter((name) => named[name] === account.index),
      balance: balances[account.index] ?? 0,
    }))
    .filter((account) => account.balance > 0 || account.names.length > 0);
});

export const address = operation({}, async (network, _, who: AccountReference) => {
  const { accounts } = await network.context();
  return network.withBuilder((build) => addressFor({ build, accounts }, who));
});

export const hash = operation(
  {
    to: option(text, 'The type of the result (default: field)', 'TYPE'),
    randomizer: option(aleoValue, 'Commit to the value, with this scalar', 'SCALAR'),
  },
  (network, options: hashes.HashOptions, algorithm: string, value: unknown) =>
    network.withBuilder((build) => hashes.hash(build, algorithm, value, options)),
);

export const sign = operation(
  { as: accountOption('Who signs') },
  async (network, options: { as?: AccountReference }, value: unknown) => {
    const { privateKey } = (await network.context()).accounts.signer(options.as);
    return network.withBuilder((build) => hashes.sign(build, privateKey, value));
  },
);
