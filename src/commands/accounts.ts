import { Flags } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { accountLines } from '../ui/reports/network.js';

export default class Accounts extends BaseCommand {
  static override summary = 'List the funded development accounts and their keys';
  static override flags = { ...locationFlags, all: Flags.boolean({ summary: 'Show all, and not only the first ten' }) };

  async run(): Promise<void> {
    const { flags } = await this.parse(Accounts);
    const accounts = await (await this.open(flags)).accounts(this.call);
    await this.report({ accounts }, accountLines(accounts, flags.all));
  }
}
