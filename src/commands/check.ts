import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { check } from '../index.js';
import { checkLines } from '../ui/reports/deploy.js';

export default class Check extends BaseCommand {
  static override summary = 'Tell offline whether NEW may replace OLD, and who may send it';
  static override args = {
    old: required('A .aleo file, a project or a workspace'),
    new: required('Its next version'),
  };

  async run(): Promise<void> {
    const { args } = await this.parse(Check);
    const report = await check(args.old, args.new, this.call);
    if (!report.compatible) process.exitCode = 1;
    await this.report(report, checkLines(report));
  }
}
