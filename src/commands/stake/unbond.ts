import { creditsIn, optional } from '../../cli/arguments.js';
import { flagsOf, locationFlags } from '../../cli/flags.js';
import { StakeCommand } from '../../cli/stake-command.js';
import { unbond } from '../../operations/stake.js';

export default class StakeUnbond extends StakeCommand {
  static override summary = "Take back a validator's or a delegator's stake";
  static override args = { credits: optional('Credits (default: all)') };
  static override flags = { ...locationFlags, ...flagsOf(unbond.options) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(StakeUnbond);
    const credits = args.credits === undefined ? undefined : creditsIn(args.credits);
    const devnet = await this.open(flags);
    await this.reportChange(devnet, await devnet.stake.unbond(credits, this.optionsFor(unbond, flags)));
  }
}
