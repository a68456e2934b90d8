import { required } from '../../cli/arguments.js';
import { BaseCommand } from '../../cli/base-command.js';
import { locationFlags } from '../../cli/flags.js';
import { done } from '../../ui/messages.js';
import { statusLines } from '../../ui/reports/network.js';

export default class SnapshotRestore extends BaseCommand {
  static override summary = 'Put a saved chain into a running, stopped or new network';
  static override args = {
    snapshot: required('A name; or, with a dot or a slash in it, a file'),
  };
  static override flags = locationFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(SnapshotRestore);
    const devnet = await this.open(flags);
    const snapshot = await devnet.snapshots.restore(args.snapshot, this.call);
    await this.report(snapshot, [...done(`Restored ${snapshot.name}`), ...statusLines(await devnet.status())]);
  }
}
