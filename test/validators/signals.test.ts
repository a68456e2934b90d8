import { test } from 'vitest';
import { sandbox } from '../support/sandbox.js';
import { expectEndsOnSignal, SIGNAL_CASES } from '../support/signals.js';

test.each(SIGNAL_CASES)('$signal to $target $moment start leaves no process and no port', (signalCase) =>
  expectEndsOnSignal(sandbox(), '--validators 4 --consensus-version 1', signalCase),
);
