import { BaseCommand } from '../../cli/base-command.js';
import { locationFlags } from '../../cli/flags.js';
import { stakeLines } from '../../ui/reports/stake.js';

export default class Stake extends BaseCommand {
  static override summary = 'Show the committee that counts now, and when its changes take effect';
  static override flags = locationFlags;

  async run(): Promise<void> {
    const report = await (await this.open((await this.parse(Stake)).flags)).stake.show(this.call);
    await this.report(report, stakeLines(report));
  }
}
