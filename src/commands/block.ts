import { optional } from '../cli/arguments.js';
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
    // The library explains any other text.
    const wanted = /^\d+$/.test(height) ? Number(height) : (height as 'latest');
    const block = await (await this.open(flags)).block(wanted, this.call);
    await this.report(block, blockLines(block));
  }
}
