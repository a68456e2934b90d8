import { test } from 'vitest';
import { sandbox } from '../support/sandbox.js';
import { expectEndsOnSignal, SIGNAL_CASES } from '../support/signals.js';

/** Each signal, and each pair of a target and a moment. The devnode gets all twelve cases. */
const COVERING = [
  { signal: 'SIGINT', target: 'the CLI', moment: 'after' },
  { signal: 'SIGKILL', target: 'the CLI', moment: 'during' },
  { signal: 'SIGKILL', target: 'the supervisor', moment: 'after' },
  { signal: 'SIGTERM', target: 'the supervisor', moment: 'during' },
];
const CASES = process.env.SIGNAL_MATRIX ? SIGNAL_CASES : COVERING;

test.each(CASES)('$signal to $target $moment start leaves no process and no port', (signalCase) =>
  expectEndsOnSignal(sandbox(), '--validators 4 --consensus-version 1', signalCase),
);
