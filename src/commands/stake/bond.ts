import { Flags } from '@oclif/core';
import { creditsIn, required } from '../../cli/arguments.js';
import { locationFlags } from '../../cli/flags.js';
import { StakeCommand } from '../../cli/stake-command.js';

export default class StakeBond extends StakeCommand {
  static override summary = 'Make an account a validator, or add to its bond. `node add` also starts a node for it';
  static override args = { credits: required('Credits; a validator needs 10 million') };
  static override flags = {
    ...locationFlags,
    as: Flags.string({ required: true, helpValue: 'ACCOUNT', summary: 'The validator: an account, or validator-N' }),
    withdrawal: Flags.string({ helpValue: 'ACCOUNT', summary: 'Who may unbond it (default: 0)' }),
    commission: Flags.integer({ min: 0, max: 100, helpValue: 'PERCENT', summary: "Its part of delegators' rewards" }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(StakeBond);
    const { as, withdrawal, commission } = flags;
    const devnet = await this.open(flags);
    const options = { as, withdrawal, commission, ...this.call };
    await this.reportChange(devnet, await devnet.stake.bond(creditsIn(args.credits), options));
  }
}
