import { optional } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { Devnet } from '../index.js';
import { apply } from '../scenario/apply.js';
import { applyLines } from '../ui/reports/deploy.js';

export default class Apply extends BaseCommand {
  static override summary = 'Run the steps of a devnet.yaml on a running network';
  static override args = { file: optional('The file (default: the nearest devnet.yaml)') };
  static override flags = { ...locationFlags, ...flagsOf(apply.options) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Apply);
    const devnet = await Devnet.open({ name: flags.name, storage: flags.storage, config: args.file });
    const report = await devnet.apply(undefined, this.optionsFor(apply, flags));
    await this.report(report, applyLines(report));
  }
}
