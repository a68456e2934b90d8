import { Flags } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { accountFlag } from '../cli/call-flags.js';
import { locationFlags } from '../cli/flags.js';
import { notice } from '../ui/messages.js';
import { recordLines } from '../ui/reports/calls.js';

export default class Records extends BaseCommand {
  static override summary = "List an account's unspent records";
  static override flags = {
    ...locationFlags,
    as: accountFlag('Whose'),
    program: Flags.string({ helpValue: 'ID', summary: "Only this program's" }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Records);
    const records = await (await this.open(flags)).records({ as: flags.as, program: flags.program, ...this.call });
    await this.report({ records }, recordLines(records), records.length === 0 ? notice('No unspent records') : []);
  }
}
