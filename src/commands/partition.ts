import { positionals, required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { statusLines } from '../ui/reports/network.js';

export default class Partition extends BaseCommand {
  static override summary = 'Docker: put nodes in a group that can reach each other and not the rest';
  static override examples = ['<%= config.bin %> partition validator-2 validator-3'];
  static override args = { node: required('The nodes of the group') };
  static override flags = locationFlags;
  static override strict = false;

  async run(): Promise<void> {
    const { raw, flags } = await this.parse(Partition);
    const devnet = await this.open(flags);
    await devnet.partition(positionals(raw), this.call);
    const status = await devnet.status();
    await this.report(status, statusLines(status));
  }
}
