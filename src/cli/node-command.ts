import type { NodeAction } from '../index.js';
import { done } from '../ui/messages.js';
import { required } from './arguments.js';
import { BaseCommand } from './base-command.js';
import { locationFlags } from './flags.js';

export const NODE_DESCRIPTION = 'Such as validator-1, client-0 or devnode';

/** The commands under `node`. Each prints the network's status as its JSON. */
export abstract class NodeCommand extends BaseCommand {
  static override args = { node: required(NODE_DESCRIPTION) };
  static override flags = locationFlags;
  protected abstract readonly action: NodeAction;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(NodeCommand);
    const name = args.node;
    const devnet = await this.open(flags);
    await devnet.node(name)[this.action](this.call);
    const status = await devnet.status();
    await this.report(status, done(`${name} is ${status.nodes.find((node) => node.name === name)?.state}`));
  }
}
