import type { Devnet } from '../index.js';
import { EventLines } from './event-lines.js';
import { isInteractive } from './progress.js';
import { print } from './text.js';

interface ShowOptions {
  signal: AbortSignal;
  /** Leaving stops the network. */
  ownsNetwork: boolean;
  /** Plain lines show proposals and logs only if asked to, and only the blocks above `afterHeight`. */
  lines: { rounds: boolean; logs: boolean; afterHeight: number };
}

/** Shows a network until the user leaves or it stops: the dashboard on a terminal, plain lines elsewhere. */
export async function showNetwork(devnet: Devnet, options: ShowOptions): Promise<void> {
  if (isInteractive(process.stdout) && process.stdin.isTTY) {
    const { Dashboard } = await import('./dashboard/dashboard.js');
    return new Dashboard(devnet, options.ownsNetwork).run(options.signal);
  }
  const lines = new EventLines(options.lines);
  for await (const event of devnet.events({ signal: options.signal })) print(process.stdout, lines.of(event));
}
