import { optional } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { printJson } from '../cli/json.js';
import type { LogLine } from '../index.js';
import { logs } from '../operations/logs.js';
import { logLine } from '../ui/event-lines.js';
import { print } from '../ui/text.js';

export default class Logs extends BaseCommand {
  static override summary = "Print the nodes' logs";
  static override args = { node: optional('Such as validator-1 (default: all, merged by time)') };
  static override flags = {
    ...locationFlags,
    ...flagsOf(logs.options, { follow: { char: 'f' }, lines: { min: 0, default: 100 } }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Logs);
    const options = { ...this.optionsFor(logs, flags), node: args.node, signal: this.whileRead };
    const devnet = await this.open(flags);
    const collected: LogLine[] = [];
    for await (const line of devnet.logs(options)) {
      if (!flags.json) print(process.stdout, [logLine(line, args.node === undefined)]);
      else if (options.follow) printJson(line, 0);
      else collected.push(line);
    }
    if (!options.follow) await this.report({ lines: collected }, []);
  }
}
