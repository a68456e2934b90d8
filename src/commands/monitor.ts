import { Flags } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { printJson } from '../cli/json.js';
import { Devnet } from '../index.js';
import { showNetwork } from '../ui/monitor.js';

export default class Monitor extends BaseCommand {
  static override summary = 'Watch rounds, proposals, blocks and logs; with --json, as one event to a line';
  static override flags = {
    ...locationFlags,
    logs: Flags.boolean({ summary: "Include the nodes' log lines in plain or JSON output" }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Monitor);
    const signal = this.whileRead;
    const devnet = await Devnet.attach({ name: flags.name, storage: flags.storage });
    if (!flags.json)
      return showNetwork(devnet, {
        signal,
        ownsNetwork: false,
        lines: { rounds: true, logs: flags.logs, afterHeight: 0 },
      });
    for await (const event of devnet.events({ signal })) {
      if (event.type !== 'log' || flags.logs) printJson(event, 0);
    }
  }
}
