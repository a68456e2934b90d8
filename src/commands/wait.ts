import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { DevnetError, type WaitReport } from '../index.js';
import { wait } from '../operations/calls.js';
import { done } from '../ui/messages.js';
import { stateLines, traceLines } from '../ui/reports/calls.js';
import { print } from '../ui/text.js';

export default class Wait extends BaseCommand {
  static override summary = "Wait for a transaction's block, and fail unless it is accepted";
  static override args = { transaction: required('Its id, as `execute --no-wait` prints it') };
  static override flags = { ...locationFlags, ...flagsOf(wait.options) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Wait);
    const devnet = await this.open(flags);
    const report = await devnet.wait(args.transaction, this.optionsFor(wait, flags)).catch(async (error) => {
      const { trace } = DevnetError.from(error).details as Partial<WaitReport>;
      if (!trace || flags.json) throw error;
      await this.settle(false);
      print(process.stderr, traceLines(trace));
      throw error;
    });
    const tree = report.trace ? traceLines(report.trace) : [];
    await this.report(report, [...tree, ...stateLines(report), ...done(`Accepted as ${report.transactionId}`)]);
  }
}
