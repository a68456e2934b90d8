import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { records as listRecords } from '../operations/reads.js';
import { notice } from '../ui/messages.js';
import { recordLines } from '../ui/reports/calls.js';

export default class Records extends BaseCommand {
  static override summary = "List an account's unspent records";
  static override flags = { ...locationFlags, ...flagsOf(listRecords.options) };

  async run(): Promise<void> {
    const { flags } = await this.parse(Records);
    const records = await (await this.open(flags)).records(this.optionsFor(listRecords, flags));
    await this.report({ records }, recordLines(records), records.length === 0 ? notice('No unspent records') : []);
  }
}
