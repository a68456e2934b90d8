import { findComponent, type Program } from '../bytecode/program.js';
import { runCommands, type Run } from '../interpreter/commands.js';
import type { Environment } from '../interpreter/environment.js';
import type { Value } from '../interpreter/instructions.js';

export interface ConstructorContext extends Environment {
  /** The program that is sent. Its structs, views and checksums are those that the constructor sees. */
  program: Program;
  edition: number;
  owner: string;
  checksum: Value;
}

/** A plan's deployments are built and sent one by one, and so may land this many seconds after it is made. */
const LANDING_DELAYS = [1, 2, 3, 10, 60];

/** Runs the constructor of `guard` as far as its values can be known. */
export function runConstructor(guard: Program, context: ConstructorContext): Run {
  const constructor = findComponent(guard, 'constructor');
  if (!constructor) return { verdict: 'passes', seen: new Map(), writes: new Map(), outputs: [] };
  const { program, edition, owner, checksum, timestamp } = context;
  const own = { program, edition, owner: () => owner, checksum: () => checksum };
  const runAt = (time: number | undefined): Run =>
    runCommands(program, constructor, {
      ...context,
      timestamp: time,
      deployment: (id) => (id === program.id ? own : context.deployment(id)),
    });

  const run = runAt(timestamp);
  if (timestamp === undefined || !run.seen.has('block.timestamp')) return run;
  const later = LANDING_DELAYS.map((delay) => runAt(timestamp + delay));
  if (later.some(({ verdict }) => verdict !== run.verdict)) return runAt(undefined);
  // A later constructor of the plan may read what this one wrote.
  for (const [slot, value] of run.writes)
    if (later.some(({ writes }) => writes.get(slot) !== value)) run.writes.set(slot, undefined);
  return run;
}
