import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags, substituteFlag } from '../cli/flags.js';
import { parseRenames, renameFlag } from '../cli/plan-flags.js';
import { parseSubstitutions } from '../cli/to-options.js';
import { span } from '../ui/text.js';

export default class Checksum extends BaseCommand {
  static override summary = "Print a program's checksum, as a @checksum policy wants it stored";
  static override args = { path: required('A package or a .aleo file') };
  static override flags = { ...locationFlags, ...substituteFlag, ...renameFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Checksum);
    const checksum = await (
      await this.open(flags)
    ).checksum(args.path, {
      substitute: parseSubstitutions(flags.substitute),
      rename: parseRenames(flags.rename),
      ...this.call,
    });
    await this.report({ checksum }, [[span(checksum)]]);
  }
}
