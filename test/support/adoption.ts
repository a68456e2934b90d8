import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { eventually, printed } from './sandbox.js';

export const SLEEPER = 'echo "pid $$ in $ALEO_DEVNET_STORAGE/.devnet/$ALEO_DEVNET_NAME."; sleep 300';

/** Waits for a `run` of `SLEEPER`. The supervisor can end the command only once it has been told of it. */
export async function untilAdopted(run) {
  const [, pid, folder] = /pid (\d+) in (.*)\.\n/.exec(await printed(run, /pid .*\.\n/));
  const recorded = () => JSON.parse(readFileSync(join(folder, 'run.json'), 'utf8')).processes.map((each) => each.pid);
  await eventually(() => expect(recorded()).toContain(Number(pid)));
}
