import { Args } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { span } from '../ui/text.js';

export default class View extends BaseCommand {
  static override summary = 'Call a view, which costs nothing, and print its outputs';
  static override args = {
    program: Args.string({ description: 'Such as token.aleo', required: true }),
    function: Args.string({ description: 'One of its views', required: true }),
    input: Args.string({ description: 'Aleo values, such as 5u32' }),
  };
  static override flags = locationFlags;
  static override strict = false;

  async run(): Promise<void> {
    const { args, argv, flags } = await this.parse(View);
    const outputs = await (
      await this.open(flags)
    ).view(args.program, args.function, argv.slice(2) as string[], this.call);
    await this.report(
      { outputs },
      outputs.map((output) => [span(output)]),
    );
  }
}
