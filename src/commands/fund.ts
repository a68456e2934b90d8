import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { executeFlags, toExecuteOptions } from '../cli/call-flags.js';
import { DevnetError } from '../errors.js';
import { executionNote } from '../ui/reports/calls.js';

export default class Fund extends BaseCommand {
  static override summary = 'Send public credits';
  static override args = {
    address: required('An address or an account'),
    credits: required('Credits, not microcredits'),
  };
  static override flags = executeFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Fund);
    if (!/^\d*\.?\d+$/.test(args.credits))
      throw new DevnetError('USAGE', `"${args.credits}" is no amount of credits`, [
        'give a number, such as 100 or 0.5',
      ]);
    const options = { ...toExecuteOptions(flags), ...this.call };
    const report = await (await this.open(flags)).fund(args.address, Number(args.credits), options);
    if (report.forecast?.status === 'rejected') process.exitCode = 1;
    await this.report(report, executionNote(report));
  }
}
