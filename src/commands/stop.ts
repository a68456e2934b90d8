import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { Devnet } from '../index.js';
import { advice, done, notice } from '../ui/messages.js';
import type { Line } from '../ui/text.js';

/** A user who has left out `--name` must not believe that all has stopped. */
async function notRunningLines({ name, storage }: Devnet): Promise<Line[]> {
  const others = await Devnet.list({ storage }).catch(() => []);
  const running = others.filter(({ state }) => state !== 'stopped');
  return [
    ...notice(`The network "${name}" is not running; \`aleo-devnet start\` starts one`),
    ...advice(running.map((other) => `to stop "${other.name}", add --name ${other.name}`)),
  ];
}

export default class Stop extends BaseCommand {
  static override summary = 'Stop a network, and keep its chain';
  static override flags = locationFlags;

  async run(): Promise<void> {
    const devnet = await this.open((await this.parse(Stop)).flags);
    const { name } = devnet;
    const wasRunning = await devnet.stop(this.call);
    const lines = wasRunning ? done(`Stopped ${name}`) : await notRunningLines(devnet);
    await this.report({ name, state: 'stopped', wasRunning }, lines);
  }
}
