import { Flags } from '@oclif/core';
import { optional } from '../../cli/arguments.js';
import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf, locationFlags } from '../../cli/flags.js';
import { NODE_DESCRIPTION } from '../../cli/node-command.js';
import { DevnetError } from '../../errors.js';
import { restartAll } from '../../operations/faults.js';
import { done } from '../../ui/messages.js';

export default class NodeRestart extends BaseCommand {
  static override summary = 'Restart a node, or all in turn while blocks keep coming';
  static override examples = ['<%= config.bin %> node restart --all --snarkos ./snarkos-next'];
  static override args = { node: optional(NODE_DESCRIPTION) };
  static override flags = {
    ...locationFlags,
    all: Flags.boolean({ summary: 'Every node, each once the one before has caught up' }),
    ...flagsOf(restartAll.options, { snarkos: { dependsOn: ['all'] }, image: { dependsOn: ['all'] } }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(NodeRestart);
    if (Boolean(flags.all) === (args.node !== undefined))
      throw new DevnetError('USAGE', 'Restart takes either a node or --all', ['give one of them']);
    const devnet = await this.open(flags);
    if (args.node) await devnet.node(args.node).restart(this.call);
    else await devnet.restartAll(this.optionsFor(restartAll, flags));
    await this.report(await devnet.status(), done(`Restarted ${args.node ?? 'every node'}`));
  }
}
