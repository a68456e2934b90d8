import { Args } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { span } from '../ui/text.js';

export default class Mapping extends BaseCommand {
  static override summary = 'Print a value of a mapping, or null';
  static override args = {
    program: Args.string({ description: 'Such as token.aleo', required: true }),
    mapping: Args.string({ description: "The mapping's name", required: true }),
    key: Args.string({ description: 'An Aleo value, such as 1u32', required: true }),
  };
  static override flags = locationFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Mapping);
    const value = await (await this.open(flags)).mapping(args.program, args.mapping, args.key, this.call);
    await this.report({ value }, [[span(value ?? 'null')]]);
  }
}
