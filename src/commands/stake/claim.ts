import { Flags } from '@oclif/core';
import { locationFlags } from '../../cli/flags.js';
import { StakeCommand } from '../../cli/stake-command.js';

export default class StakeClaim extends StakeCommand {
  static override summary = "Pay unbonded credits out to the staker's withdrawal address, 360 blocks after the unbond";
  static override flags = {
    ...locationFlags,
    as: Flags.string({ helpValue: 'ACCOUNT', summary: 'The staker: an account, or validator-N (default: 49)' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(StakeClaim);
    const devnet = await this.open(flags);
    await this.reportChange(devnet, await devnet.stake.claim({ as: flags.as, ...this.call }));
  }
}
