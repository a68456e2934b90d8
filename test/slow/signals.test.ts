import { test } from 'vitest';
import { sandbox } from '../support/sandbox.js';
import { expectEndsOnSignal, SIGNAL_CASES } from '../support/signals.js';

// SIGKILL is in test/devnode/lifecycle.test.ts.
test.each(SIGNAL_CASES.filter(({ signal }) => signal !== 'SIGKILL'))(
  '$signal to $target $moment start leaves nothing',
  (signalCase) => expectEndsOnSignal(sandbox(), '--verbosity 0', signalCase),
);
