import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { span } from '../ui/text.js';

export default class Mapping extends BaseCommand {
  static override summary = 'Print a value of a mapping, or null';
  static override args = {
    program: required('Such as token.aleo'),
    mapping: required("The mapping's name"),
    key: required('An Aleo value, such as 1u32'),
  };
  static override flags = locationFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Mapping);
    const value = await (await this.open(flags)).mapping(args.program, args.mapping, args.key, this.call);
    await this.report({ value }, [[span(value ?? 'null')]]);
  }
}
