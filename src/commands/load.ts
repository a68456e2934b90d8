import { Errors, Flags } from '@oclif/core';
import { optional, positionals } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { targetIn } from '../cli/call-flags.js';
import { locationFlags } from '../cli/flags.js';
import { DevnetError, type LoadReport } from '../index.js';
import { loadLines } from '../ui/reports/load.js';
import { print } from '../ui/text.js';

const decimal = Flags.custom<number>({
  async parse(text) {
    if (/^\d*\.?\d+$/.test(text)) return Number(text);
    throw new Errors.CLIError(`Expected a number such as 10 or 0.5, and got "${text}"`);
  },
});
const helpGroup = 'THRESHOLD';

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
    rate: decimal({ required: true, helpValue: 'N', summary: 'Transactions a second, up to 1000' }),
    duration: decimal({
      required: true,
      helpValue: 'SECONDS',
      summary: 'How long to send; 20000 transactions at most',
    }),
    accounts: Flags.integer({ helpValue: 'N', summary: 'How many development accounts sign in turn (default: 10)' }),
    as: Flags.string({ helpValue: 'ACCOUNT', summary: 'Sign everything with this one account' }),
    timeout: decimal({
      helpValue: 'SECONDS',
      summary: 'Count the rest as lost after this long without an outcome (default: 120)',
    }),
    ids: Flags.boolean({ dependsOn: ['json'], summary: "Add the transactions' ids to the JSON, by outcome" }),
    'min-rate': decimal({ helpGroup, helpValue: 'N', summary: 'Fail if fewer are accepted in a second' }),
    'max-p95': decimal({ helpGroup, helpValue: 'MS', summary: 'Fail if the 95th percentile of latency is higher' }),
    'max-lost': Flags.integer({ helpGroup, helpValue: 'N', summary: 'Fail if more are lost' }),
    'max-failed': Flags.integer({ helpGroup, helpValue: 'N', summary: 'Fail if more are anything but accepted' }),
  };
  static override strict = false;

  async run(): Promise<void> {
    const { raw, flags } = await this.parse(Load);
    const { rate, duration, accounts, as, timeout } = flags;
    const [program, name, inputs] = positionals(raw).length > 0 ? targetIn(raw) : [];
    const shown = (report: LoadReport): object => ({ ...report, ids: flags.ids ? report.ids : undefined });
    const devnet = await this.open(flags);
    try {
      const report = await devnet.load({
        ...{ rate, duration, accounts, as, timeout, program, function: name, inputs },
        minRate: flags['min-rate'],
        maxP95: flags['max-p95'],
        maxLost: flags['max-lost'],
        maxFailed: flags['max-failed'],
        ...this.call,
      });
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
