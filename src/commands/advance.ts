import { integerIn, optional } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { DevnetError } from '../errors.js';
import { advanceTarget } from '../operations/advance.js';
import { done } from '../ui/messages.js';

export default class Advance extends BaseCommand {
  static override summary = 'Move the chain on: the devnode mines, and validators are waited for';
  static override args = { blocks: optional('How many blocks (default: 1)') };
  static override flags = { ...locationFlags, ...flagsOf(advanceTarget.shape) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Advance);
    const { toHeight, toVersion, seconds } = this.optionsFor({ options: advanceTarget.shape }, flags);
    if ([args.blocks, toHeight, toVersion, seconds].filter((each) => each !== undefined).length > 1) {
      throw new DevnetError('USAGE', 'BLOCKS, --to-height, --to-version and --seconds exclude each other', [
        'give one of them',
      ]);
    }
    const blocks = args.blocks === undefined ? undefined : integerIn(args.blocks, 1);
    const target = toHeight !== undefined ? { toHeight } : toVersion !== undefined ? { toVersion } : blocks;
    const report = await (await this.open(flags)).advance(seconds === undefined ? target : { seconds }, this.call);
    const time =
      seconds === undefined ? '' : `, ${new Date(report.timestamp * 1000).toISOString().replace('.000', '')}`;
    await this.report(report, done(`At block ${report.height} (V${report.consensusVersion})${time}`));
  }
}
