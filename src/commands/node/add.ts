import { Args } from '@oclif/core';
import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf, locationFlags } from '../../cli/flags.js';
import { add } from '../../operations/membership.js';
import { done } from '../../ui/messages.js';

export default class NodeAdd extends BaseCommand {
  static override summary = 'Join a client, or a funded and bonded validator, and wait until it is in step';
  static override args = {
    role: Args.string({
      description: 'What it is',
      options: ['validator', 'client'],
      default: 'validator',
      ignoreStdin: true,
    }),
  };
  static override flags = { ...locationFlags, ...flagsOf(add.options) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(NodeAdd);
    const devnet = await this.open(flags);
    const node = await devnet.addNode(args.role as 'validator' | 'client', this.optionsFor(add, flags));
    await this.report({ ...(await devnet.status()), node }, done(`${node.name} is in step, at ${node.endpoint}`));
  }
}
