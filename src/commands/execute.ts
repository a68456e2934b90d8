import { optional, positionals, required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags, signerFlags } from '../cli/flags.js';
import { executionNote } from '../ui/reports/deploy.js';
import { span } from '../ui/text.js';

export default class Execute extends BaseCommand {
  static override summary = 'Call a function in a transaction, and print its outputs';
  static override examples = ['<%= config.bin %> execute venue_registry.aleo open_venue 1u32 5u32'];
  static override args = {
    program: required('Such as token.aleo'),
    function: required('One of its functions'),
    input: optional('Aleo values, such as 5u32'),
  };
  static override flags = { ...locationFlags, ...signerFlags };
  static override strict = false;

  async run(): Promise<void> {
    const { args, raw, flags } = await this.parse(Execute);
    const options = { as: flags.as, dryRun: flags['dry-run'], ...this.call };
    const report = await (
      await this.open(flags)
    ).execute(args.program, args.function, positionals(raw).slice(2), options);
    await this.report(
      report,
      report.outputs.map((output) => [span(output)]),
      executionNote(report),
    );
  }
}
