import { optional, required, targetIn } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { DevnetError, type ExecuteReport } from '../index.js';
import { execute } from '../operations/calls.js';
import { executionNote, traceLines } from '../ui/reports/calls.js';
import { print, span } from '../ui/text.js';

export default class Execute extends BaseCommand {
  static override summary = 'Call a function in a transaction, and print its outputs';
  static override examples = ['<%= config.bin %> execute venue_registry.aleo open_venue 1u32 5u32'];
  static override args = {
    program: required('Such as token.aleo, or with the function: token.aleo/mint'),
    function: optional('One of its functions'),
    input: optional('Aleo values, such as 5u32'),
  };
  static override flags = {
    ...locationFlags,
    ...flagsOf(execute.options, { wait: { allowNo: true }, priorityFee: { min: 0 } }),
  };
  static override strict = false;

  async run(): Promise<void> {
    const { raw, flags } = await this.parse(Execute);
    const target = targetIn(raw);
    const devnet = await this.open(flags);
    const options = this.optionsFor(execute, flags);
    const report = await devnet.execute(...target, options).catch(async (error) => {
      const { trace } = DevnetError.from(error).details as Partial<ExecuteReport>;
      if (!trace || !options.trace || flags.json) throw error;
      await this.settle(false);
      print(process.stderr, traceLines(trace));
      throw error;
    });
    if (report.forecast?.status === 'rejected') process.exitCode = 1;
    const outputs = report.outputs.map((output) => [span(output)]);
    await this.report(report, outputs, executionNote(report, options.trace));
  }
}
