import { Args } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags, signerFlags } from '../cli/flags.js';
import { executionNote } from '../ui/reports/deploy.js';
import { span } from '../ui/text.js';

export default class Execute extends BaseCommand {
  static override summary = 'Call a function in a transaction, and print its outputs';
  static override examples = ['<%= config.bin %> execute venue_registry.aleo open_venue 1u32 5u32'];
  static override args = {
    program: Args.string({ description: 'Such as token.aleo', required: true }),
    function: Args.string({ description: 'One of its functions', required: true }),
    input: Args.string({ description: 'Aleo values, such as 5u32' }),
  };
  static override flags = { ...locationFlags, ...signerFlags };
  static override strict = false;

  async run(): Promise<void> {
    const { args, argv, flags } = await this.parse(Execute);
    const options = { as: flags.as, dryRun: flags['dry-run'], ...this.call };
    const report = await (
      await this.open(flags)
    ).execute(args.program, args.function, argv.slice(2) as string[], options);
    await this.report(
      report,
      report.outputs.map((output) => [span(output)]),
      executionNote(report),
    );
  }
}
