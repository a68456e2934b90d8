import { creditsIn, required } from '../../cli/arguments.js';
import { flagsOf, locationFlags } from '../../cli/flags.js';
import { StakeCommand } from '../../cli/stake-command.js';
import { bond } from '../../operations/stake.js';

export default class StakeBond extends StakeCommand {
  static override summary = 'Make an account a validator, or add to its bond. `node add` also starts a node for it';
  static override args = { credits: required('Credits; a validator needs 10 million') };
  static override flags = {
    ...locationFlags,
    ...flagsOf(bond.options, { as: { required: true }, commission: { min: 0, max: 100 } }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(StakeBond);
    const devnet = await this.open(flags);
    await this.reportChange(devnet, await devnet.stake.bond(creditsIn(args.credits), this.optionsFor(bond, flags)));
  }
}
