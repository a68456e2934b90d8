import { BaseCommand } from '../../cli/base-command.js';
import { locationFlags } from '../../cli/flags.js';
import { snapshotLines } from '../../ui/reports/network.js';

export default class SnapshotList extends BaseCommand {
  static override summary = 'List the saved snapshots';
  static override flags = locationFlags;

  async run(): Promise<void> {
    const devnet = await this.open((await this.parse(SnapshotList)).flags);
    const snapshots = await devnet.snapshots.list(this.call);
    await this.report({ snapshots }, snapshotLines(snapshots));
  }
}
