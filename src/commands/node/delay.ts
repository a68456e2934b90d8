import { integerIn, required } from '../../cli/arguments.js';
import { BaseCommand } from '../../cli/base-command.js';
import { locationFlags } from '../../cli/flags.js';
import { done } from '../../ui/messages.js';

export default class NodeDelay extends BaseCommand {
  static override summary = "Slow down a validator's links to the others; the first time, it restarts";
  static override args = {
    node: required('Such as validator-1'),
    ms: required('Milliseconds, each way; 0 ends it'),
  };
  static override flags = locationFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(NodeDelay);
    const ms = integerIn(args.ms);
    const devnet = await this.open(flags);
    await devnet.node(args.node).delay(ms, this.call);
    const outcome = ms > 0 ? `is ${ms} ms away from the others` : 'has no delay';
    await this.report(await devnet.status(), done(`${args.node} ${outcome}`));
  }
}
