import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { span } from '../ui/text.js';

export default class Address extends BaseCommand {
  static override summary = 'Print the address of a program or an account';
  static override args = { owner: required('A program, such as token.aleo, or an account') };
  static override flags = locationFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Address);
    const address = await (await this.open(flags)).address(args.owner, this.call);
    await this.report({ address }, [[span(address)]]);
  }
}
