import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

/** Runs a command with `--watch --json`. `next` gives its next line, or its standard error if it has ended. */
export function watching(box, args, env = {}) {
  const child = box.spawn(args, { env });
  onTestFinished(async () => void (child.kill('SIGINT'), await child));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    child,
    next: async () => JSON.parse((await lines.next()).value ?? JSON.stringify((await child).stderr)),
    /** Freezes the command during several saves, so that it hears them as one burst however slow the machine is. */
    inOneBurst(save) {
      process.kill(child.pid, 'SIGSTOP');
      try {
        save();
      } finally {
        process.kill(child.pid, 'SIGCONT');
      }
    },
  };
}
