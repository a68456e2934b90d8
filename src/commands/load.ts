import { Flags } from '@oclif/core';
import { optional, positionals, targetIn } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { DevnetError, type LoadReport } from '../index.js';
import { load } from '../operations/load.js';
import { loadLines } from '../ui/reports/load.js';
import { print } from '../ui/text.js';

const threshold = { helpGroup: 'THRESHOLD' };

export default class Load extends BaseCommand {
  static override summary = 'Send transactions at a steady rate, and report what the blocks made of them';
  static override examples = [
    '<%= config.bin %> load --rate 5 --duration 30',
    "<%= config.bin %> load --rate 2 --duration 10 --max-failed 0 venue_registry open_venue '{n}u32' 5u32",
  ];
  static override args = {
    program: optional('A program to call, in place of public transfers'),
    function: optional('One of its functions'),
    input: optional("Aleo values, in which {n} is the transaction's number and {sender} its signer's address"),
  };
  static override flags = {
    ...locationFlags,
    ...flagsOf(load.options, { minRate: threshold, maxP95: threshold, maxLost: threshold, maxFailed: threshold }),
    ids: Flags.boolean({ dependsOn: ['json'], summary: "Add the transactions' ids to the JSON, by outcome" }),
  };
  static override strict = false;

  async run(): Promise<void> {
    const { raw, flags } = await this.parse(Load);
    const [program, name, inputs] = positionals(raw).length > 0 ? targetIn(raw) : [];
    const shown = (report: LoadReport): object => ({ ...report, ids: flags.ids ? report.ids : undefined });
    const devnet = await this.open(flags);
    try {
      const report = await devnet.load({ ...this.optionsFor(load, flags), program, function: name, inputs });
      await this.report(shown(report), loadLines(report));
    } catch (thrown) {
      const error = DevnetError.from(thrown);
      if (!('ids' in error.details)) throw error;
      const report = error.details as LoadReport;
      await this.settle(false);
      if (!flags.json) print(process.stdout, loadLines(report));
      throw error.withDetails(shown(report));
    }
  }
}
