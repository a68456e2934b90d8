import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { quoteForShell } from '../support/words.js';
import { span } from '../ui/text.js';

export default class Env extends BaseCommand {
  static override summary = 'Print the variables that point Leo and the SDK at a network';
  static override flags = locationFlags;
  static override examples = ['eval "$(<%= config.bin %> env)"'];

  async run(): Promise<void> {
    const devnet = await this.open((await this.parse(Env)).flags);
    const env = await devnet.env(this.call);
    await this.report(
      env,
      Object.entries(env).map(([name, value]) => [span(`export ${name}=${quoteForShell(value)}`)]),
    );
  }
}
