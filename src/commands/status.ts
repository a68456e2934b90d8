import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { statusLines } from '../ui/reports/network.js';

export default class Status extends BaseCommand {
  static override summary = 'Show a network and its nodes';
  static override flags = locationFlags;

  async run(): Promise<void> {
    const devnet = await this.open((await this.parse(Status)).flags);
    const status = await devnet.status(this.call);
    await this.report(status, statusLines(status));
  }
}
