import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { field } from '../index.js';
import { span } from '../ui/text.js';

export default class Field extends BaseCommand {
  static override summary = 'Print a name as the field that a dynamic call takes';
  static override args = { name: required('Of a program or a function') };

  async run(): Promise<void> {
    const value = field((await this.parse(Field)).args.name);
    await this.report({ value }, [[span(value)]]);
  }
}
