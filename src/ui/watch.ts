import type { Devnet } from '../index.js';
import { EventLines } from './event-lines.js';
import { isInteractive } from './progress.js';
import { print } from './text.js';

export interface WatchOptions {
  signal: AbortSignal;
  /** Leaving stops the network. */
  ownsNetwork: boolean;
  /** For plain lines: whether to show proposals and logs, and the last block not to show. */
  lines: { rounds: boolean; logs: boolean; afterHeight: number };
}

/** Shows a network until the user leaves or it stops: the dashboard on a terminal, plain lines elsewhere. */
export async function watch(devnet: Devnet, options: WatchOptions): Promise<void> {
  if (isInteractive(process.stdout) && process.stdin.isTTY)
    return (await import('./dashboard/dashboard.js')).showDashboard(devnet, options);
  const lines = new EventLines(options.lines);
  for await (const event of devnet.events(options)) print(process.stdout, lines.of(event));
}
