import { required } from '../../cli/arguments.js';
import { BaseCommand } from '../../cli/base-command.js';
import { locationFlags } from '../../cli/flags.js';
import { done } from '../../ui/messages.js';

export default class SnapshotDelete extends BaseCommand {
  static override summary = 'Delete a saved snapshot';
  static override args = { snapshot: required('Its name') };
  static override flags = locationFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(SnapshotDelete);
    await (await this.open(flags)).snapshots.delete(args.snapshot, this.call);
    await this.report({ name: args.snapshot, deleted: true }, done(`Deleted ${args.snapshot}`));
  }
}
