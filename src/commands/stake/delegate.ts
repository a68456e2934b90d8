import { creditsIn, required } from '../../cli/arguments.js';
import { flagsOf, locationFlags } from '../../cli/flags.js';
import { StakeCommand } from '../../cli/stake-command.js';
import { delegate } from '../../operations/stake.js';

export default class StakeDelegate extends StakeCommand {
  static override summary = "Add to a validator's stake from another account";
  static override examples = ['<%= config.bin %> stake delegate validator-1 50000000'];
  static override args = {
    validator: required('Such as validator-1, an account or an address'),
    credits: required('Credits, 10,000 or more'),
  };
  static override flags = { ...locationFlags, ...flagsOf(delegate.options) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(StakeDelegate);
    const devnet = await this.open(flags);
    const options = this.optionsFor(delegate, flags);
    await this.reportChange(devnet, await devnet.stake.delegate(args.validator, creditsIn(args.credits), options));
  }
}
