import { flagsOf, locationFlags } from '../../cli/flags.js';
import { StakeCommand } from '../../cli/stake-command.js';
import { claim } from '../../operations/stake.js';

export default class StakeClaim extends StakeCommand {
  static override summary = "Pay unbonded credits out to the staker's withdrawal address, 360 blocks after the unbond";
  static override flags = { ...locationFlags, ...flagsOf(claim.options) };

  async run(): Promise<void> {
    const { flags } = await this.parse(StakeClaim);
    const devnet = await this.open(flags);
    await this.reportChange(devnet, await devnet.stake.claim(this.optionsFor(claim, flags)));
  }
}
