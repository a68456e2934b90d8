import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { sign } from '../operations/accounts.js';
import { span } from '../ui/text.js';

export default class Sign extends BaseCommand {
  static override summary = 'Print a signature of a value, as sign.verify takes it';
  static override args = { value: required("An Aleo value, with a struct's members in their declared order") };
  static override flags = { ...locationFlags, ...flagsOf(sign.options) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Sign);
    const signature = await (await this.open(flags)).sign(args.value, this.optionsFor(sign, flags));
    await this.report({ signature }, [[span(signature)]]);
  }
}
