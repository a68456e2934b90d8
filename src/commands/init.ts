import { optional } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { init } from '../index.js';
import { initLines } from '../ui/reports/setup.js';

export default class Init extends BaseCommand {
  static override summary =
    'Write a devnet.yaml, a test, a package.json and a CI workflow; where there is no program, the sample too';
  static override args = {
    folder: optional('Where (default: here). Nothing in it is overwritten'),
  };

  async run(): Promise<void> {
    const report = await init((await this.parse(Init)).args.folder);
    await this.report(report, initLines(report));
  }
}
