import { required } from '../../cli/arguments.js';
import { BaseCommand } from '../../cli/base-command.js';
import { locationFlags } from '../../cli/flags.js';
import { done } from '../../ui/messages.js';

export default class NodeRemove extends BaseCommand {
  static override summary = 'Take a node out for good. A validator is unbonded first, and runs until that counts';
  static override args = { node: required('Such as validator-4 or client-0') };
  static override flags = locationFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(NodeRemove);
    const devnet = await this.open(flags);
    await devnet.removeNode(args.node, this.call);
    await this.report(await devnet.status(), done(`Removed ${args.node}`));
  }
}
