import { optional } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { done } from '../ui/messages.js';

export default class Checkpoint extends BaseCommand {
  static override summary = 'Mark the state of the chain, to revert to it while the network runs';
  static override args = { checkpoint: optional('Its name; one of that name is replaced (default: last)') };
  static override flags = locationFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Checkpoint);
    const { name, height } = await (
      await this.open(flags)
    ).checkpoint({ name: args.checkpoint ?? 'last', ...this.call });
    await this.report({ name, height }, done(`Checkpoint "${name}" is at block ${height}`));
  }
}
