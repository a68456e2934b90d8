import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { done } from '../ui/messages.js';

export default class Heal extends BaseCommand {
  static override summary = 'Docker: end all partitions';
  static override flags = locationFlags;

  async run(): Promise<void> {
    const devnet = await this.open((await this.parse(Heal)).flags);
    await devnet.heal(this.call);
    await this.report(await devnet.status(), done('All nodes can reach each other'));
  }
}
