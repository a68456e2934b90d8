import { required } from '../../cli/arguments.js';
import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf, locationFlags } from '../../cli/flags.js';
import { save } from '../../operations/snapshots.js';
import { shownPath } from '../../support/files.js';
import { done } from '../../ui/messages.js';

export default class SnapshotSave extends BaseCommand {
  static override summary = 'Save the chain, running or stopped';
  static override examples = [
    '<%= config.bin %> snapshot save deployed',
    '<%= config.bin %> snapshot save ./cache/chain.snapshot',
  ];
  static override args = {
    snapshot: required('A name; or, with a dot or a slash in it, a file'),
  };
  static override flags = { ...locationFlags, ...flagsOf(save.options) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(SnapshotSave);
    const snapshot = await (await this.open(flags)).snapshots.save(args.snapshot, this.optionsFor(save, flags));
    await this.report(snapshot, done(`Saved block ${snapshot.height ?? 'unknown'} as ${shownPath(snapshot.file)}`));
  }
}
