import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { accountFlag } from '../cli/call-flags.js';
import { locationFlags } from '../cli/flags.js';
import { span } from '../ui/text.js';

export default class Sign extends BaseCommand {
  static override summary = 'Print a signature of a value, as sign.verify takes it';
  static override args = { value: required("An Aleo value, with a struct's members in their declared order") };
  static override flags = { ...locationFlags, as: accountFlag('Who signs') };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Sign);
    const signature = await (await this.open(flags)).sign(args.value, { as: flags.as, ...this.call });
    await this.report({ signature }, [[span(signature)]]);
  }
}
