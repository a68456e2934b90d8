import { format } from 'node:util';
import createDebug from 'debug';
import { redactKeys } from './redact.js';

/** Ends a request's line with its outcome, such as a status or an error's code. */
export type Finish = (outcome: string | number) => void;

/** Times requests for `DEBUG=aleo-devnet:AREA`. Give it a request's name, and never its body. */
export function requestTimer(area: string): (request: string) => Finish {
  const log = createDebug(`aleo-devnet:${area}`);
  return (request) => {
    if (!log.enabled) return () => undefined;
    const startedAt = performance.now();
    return (outcome) =>
      log('%s: %s in %s ms', redactKeys(request), outcome, (performance.now() - startedAt).toFixed(1));
  };
}

/** Under `DEBUG=*` oclif prints the command line, where a key may have been typed. */
export function redactDebugOutput(): void {
  createDebug.log = (...values) => void process.stderr.write(`${redactKeys(format(...values))}\n`);
}
