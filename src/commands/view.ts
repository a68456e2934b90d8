import { optional, required, targetIn } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { decode } from '../index.js';
import { view } from '../operations/reads.js';
import { span } from '../ui/text.js';

export default class View extends BaseCommand {
  static override summary = 'Call a view, which costs nothing, and print its outputs';
  static override args = {
    program: required('Such as token.aleo'),
    function: optional('One of its views'),
    input: optional('Aleo values, such as 5u32'),
  };
  static override flags = { ...locationFlags, ...flagsOf(view.options) };
  static override strict = false;

  async run(): Promise<void> {
    const { raw, flags } = await this.parse(View);
    const options = { ...this.optionsFor(view, flags), decode: false as const };
    const outputs = await (await this.open(flags)).view(...targetIn(raw), options);
    await this.report(
      { outputs, decoded: outputs.map(decode) },
      outputs.map((output) => [span(output)]),
    );
  }
}
