import { integerIn, optional } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { blockLines } from '../ui/reports/transactions.js';

export default class Block extends BaseCommand {
  static override summary = "List a block's transactions";
  static override args = { height: optional("The block's height (default: latest)") };
  static override flags = locationFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Block);
    const { height = 'latest' } = args;
    const block = await (await this.open(flags)).block(height === 'latest' ? height : integerIn(height), this.call);
    await this.report(block, blockLines(block));
  }
}
