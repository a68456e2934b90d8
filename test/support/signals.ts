import { expect } from 'vitest';
import { eventually, ownPorts, printed } from './sandbox.js';

export const SIGNAL_CASES = ['SIGINT', 'SIGTERM', 'SIGKILL'].flatMap((signal) =>
  ['the CLI', 'the supervisor'].flatMap((target) => ['during', 'after'].map((moment) => ({ signal, target, moment }))),
);

/** Signals a foreground network. It must end by itself: nobody runs `stop` here. */
export async function expectEndsOnSignal(box, flags, { signal, target, moment }) {
  const ports = ownPorts();
  const cli = box.spawn(`start --no-warm-builder ${ports.flags} ${flags}`);
  await printed(cli, moment === 'during' ? /Starting the nodes/ : /Ctrl\+C stops/);
  const record = await eventually(() => {
    const read = JSON.parse(box.read('.devnet/default/run.json'));
    expect(read.processes).not.toHaveLength(0);
    return read;
  });

  process.kill(target === 'the CLI' ? cli.pid : record.supervisor.pid, signal);

  const { exitCode } = await cli;
  await box.expectNothingLeft(ports.all);
  if (moment === 'after' && signal !== 'SIGKILL') expect(exitCode).toBe(0);
  if (target === 'the supervisor' && signal === 'SIGKILL') expect(exitCode).toBe(1);
}
