import { optional } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { done } from '../ui/messages.js';

export default class Revert extends BaseCommand {
  static override summary = 'Take the chain back to a checkpoint';
  static override args = { checkpoint: optional('Its name (default: last)') };
  static override flags = locationFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Revert);
    const name = args.checkpoint ?? 'last';
    const { height } = await (await this.open(flags)).revert(name, this.call);
    await this.report({ name, height }, done(`Back at "${name}", block ${height}`));
  }
}
