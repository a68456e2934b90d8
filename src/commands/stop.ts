import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { done, notice } from '../ui/messages.js';

export default class Stop extends BaseCommand {
  static override summary = 'Stop a network, and keep its chain';
  static override flags = locationFlags;

  async run(): Promise<void> {
    const devnet = await this.open((await this.parse(Stop)).flags);
    const { name } = devnet;
    const wasRunning = await devnet.stop(this.call);
    const lines = wasRunning
      ? done(`Stopped ${name}`)
      : notice(`The network "${name}" is not running; \`aleo-devnet start\` starts one`);
    await this.report({ name, state: 'stopped', wasRunning }, lines);
  }
}
