import { Flags } from '@oclif/core';
import { optional } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { printJson } from '../cli/json.js';
import type { LogLine } from '../index.js';
import { logLine } from '../ui/event-lines.js';
import { print } from '../ui/text.js';

export default class Logs extends BaseCommand {
  static override summary = "Print the nodes' logs";
  static override args = { node: optional('Such as validator-1 (default: all, merged by time)') };
  static override flags = {
    ...locationFlags,
    follow: Flags.boolean({ char: 'f', summary: 'Keep printing; with --json, one object to a line' }),
    lines: Flags.integer({ min: 0, default: 100, helpValue: 'N', summary: 'How many of the latest lines' }),
    polling: Flags.boolean({ summary: 'Include the requests with which the network is polled' }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Logs);
    const { follow, lines, polling } = flags;
    const devnet = await this.open(flags);
    const collected: LogLine[] = [];
    for await (const line of devnet.logs({ node: args.node, follow, lines, polling, signal: this.whileRead })) {
      if (!flags.json) print(process.stdout, [logLine(line, args.node === undefined)]);
      else if (follow) printJson(line, 0);
      else collected.push(line);
    }
    if (!follow) await this.report({ lines: collected }, []);
  }
}
