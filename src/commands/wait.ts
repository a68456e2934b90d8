import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { wait } from '../operations/calls.js';
import { done } from '../ui/messages.js';
import { stateLines } from '../ui/reports/calls.js';

export default class Wait extends BaseCommand {
  static override summary = "Wait for a transaction's block, and fail unless it is accepted";
  static override args = { transaction: required('Its id, as `execute --no-wait` prints it') };
  static override flags = { ...locationFlags, ...flagsOf(wait.options) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Wait);
    const report = await (await this.open(flags)).wait(args.transaction, this.optionsFor(wait, flags));
    await this.report(report, [...stateLines(report), ...done(`Accepted as ${report.transactionId}`)]);
  }
}
