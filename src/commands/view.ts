import { optional, required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { targetIn } from '../cli/call-flags.js';
import { locationFlags } from '../cli/flags.js';
import { endpointFlag } from '../cli/plan-flags.js';
import { decode } from '../index.js';
import { span } from '../ui/text.js';

export default class View extends BaseCommand {
  static override summary = 'Call a view, which costs nothing, and print its outputs';
  static override args = {
    program: required('Such as token.aleo'),
    function: optional('One of its views'),
    input: optional('Aleo values, such as 5u32'),
  };
  static override flags = { ...locationFlags, ...endpointFlag };
  static override strict = false;

  async run(): Promise<void> {
    const { raw, flags } = await this.parse(View);
    const outputs = await (await this.open(flags)).view(...targetIn(raw), { endpoint: flags.endpoint, ...this.call });
    await this.report(
      { outputs, decoded: outputs.map(decode) },
      outputs.map((output) => [span(output)]),
    );
  }
}
