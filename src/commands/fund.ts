import { creditsIn, required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { fund } from '../operations/calls.js';
import { executionNote } from '../ui/reports/calls.js';

export default class Fund extends BaseCommand {
  static override summary = 'Send public credits';
  static override args = {
    address: required('An address or an account'),
    credits: required('Credits, not microcredits'),
  };
  static override flags = {
    ...locationFlags,
    ...flagsOf(fund.options, { wait: { allowNo: true }, priorityFee: { min: 0 } }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Fund);
    const options = this.optionsFor(fund, flags);
    const report = await (await this.open(flags)).fund(args.address, creditsIn(args.credits), options);
    if (report.forecast?.status === 'rejected') process.exitCode = 1;
    await this.report(report, executionNote(report, options.trace));
  }
}
