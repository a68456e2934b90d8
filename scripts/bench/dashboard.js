import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Devnet } from '../../dist/index.js';
import { cpuSeconds, megabytes, newFolder, openDashboard, quantile, until } from '../lib/workbench.js';

/** Milliseconds from the time in a proposal's log line until tmux shows that proposal. */
async function latencyOfNextProposal(tmux, log) {
  const shown = async () =>
    Number(/validator-1 +(\d+) +\S+ +[1-9]\d*\/\d+% /.exec(await tmux('capture-pane', '-p'))?.[1] ?? 0);
  await until(async () => (await shown()) === 0, 60);
  const round = await until(shown, 60);
  const seenAt = Date.now();
  const [, loggedAt] = new RegExp(
    String.raw`^(\S+) .*Proposing a batch with \d+ transmissions for round ${round}\.`,
    'm',
  ).exec(readFileSync(log, 'utf8').slice(-100_000));
  return seenAt - Date.parse(loggedAt);
}

/** The dashboard at 200×50 on four validators. */
export async function measureDashboard(minutes) {
  const cwd = newFolder();
  const net = await Devnet.start({ cwd, storage: cwd, validators: 4, warmBuilder: false });
  const { tmux, pid } = await openDashboard(cwd, 200, 50);
  try {
    const [memory, latencies, start] = [[], [], Date.now()];
    while (Date.now() - start < minutes * 60_000) {
      await sleep(10_000);
      latencies.push(await latencyOfNextProposal(tmux, join(cwd, '.devnet/default/logs/validator-1.log')));
      memory.push(megabytes(pid));
    }
    const thirds = [0, 1, 2].map((third) =>
      quantile(memory.slice((third * memory.length) / 3, ((third + 1) * memory.length) / 3), 0.5).toFixed(0),
    );
    console.log(
      `Dashboard over ${minutes} min: ${((cpuSeconds(pid) / (Date.now() - start)) * 1e5).toFixed(1)}% of a core`,
    );
    console.log(`  MB, median of each third: ${thirds.join(', ')}; most ${Math.max(...memory).toFixed(0)}`);
    console.log(
      `  ms from log line to screen, ${latencies.length} proposals: median ${quantile(latencies, 0.5)}, 95% ${quantile(latencies, 0.95)}, most ${Math.max(...latencies)}`,
    );
  } finally {
    await tmux('kill-server');
    await net.stop();
  }
}
