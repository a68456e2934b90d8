import { Args } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { statusLines } from '../ui/reports/network.js';

export default class Partition extends BaseCommand {
  static override summary = 'Docker: put nodes in a group that can reach each other and not the rest';
  static override examples = ['<%= config.bin %> partition validator-2 validator-3'];
  static override args = { node: Args.string({ description: 'The nodes of the group', required: true }) };
  static override flags = locationFlags;
  static override strict = false;

  async run(): Promise<void> {
    const { argv, flags } = await this.parse(Partition);
    const devnet = await this.open(flags);
    await devnet.partition(argv as string[], this.call);
    const status = await devnet.status();
    await this.report(status, statusLines(status));
  }
}
