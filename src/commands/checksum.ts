import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { checksum } from '../operations/deploy.js';
import { span } from '../ui/text.js';

export default class Checksum extends BaseCommand {
  static override summary = "Print a program's checksum, as a @checksum policy wants it stored";
  static override args = { path: required('A package or a .aleo file') };
  static override flags = { ...locationFlags, ...flagsOf(checksum.options) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Checksum);
    const value = await (await this.open(flags)).checksum(args.path, this.optionsFor(checksum, flags));
    await this.report({ checksum: value }, [[span(value)]]);
  }
}
