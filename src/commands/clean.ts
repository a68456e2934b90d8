import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { cleanLines } from '../ui/reports/network.js';

export default class Clean extends BaseCommand {
  static override summary = 'Remove a stopped network with its chain and logs';
  static override flags = locationFlags;

  async run(): Promise<void> {
    const devnet = await this.open((await this.parse(Clean)).flags);
    const removed = await devnet.clean(this.call);
    await this.report({ name: devnet.name, removed }, cleanLines(devnet.name, removed));
  }
}
