import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { transaction } from '../operations/transactions.js';
import { transactionLines } from '../ui/reports/transactions.js';

export default class Tx extends BaseCommand {
  static override summary = 'Open any transaction: its outcome, its decrypted calls, its records and its fee';
  static override args = { id: required("A transaction's id (at1…), or that of one of its transitions (au1…)") };
  static override flags = { ...locationFlags, ...flagsOf(transaction.options) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Tx);
    const report = await (await this.open(flags)).transaction(args.id, this.optionsFor(transaction, flags));
    await this.report(report, transactionLines(report));
  }
}
