import { LoadRun, type LoadReport } from '../load/run.js';
import { assertLoadSettings, LOAD_OPTIONS, type LoadOptions } from '../load/settings.js';
import { buildWorkload } from '../load/workload.js';
import { assertOptions } from '../support/options.js';
import type { CallOptions } from './context.js';
import type { Handle } from './handle.js';
import { sessionOf } from './session.js';

export async function load(handle: Handle, options: LoadOptions & CallOptions): Promise<LoadReport> {
  assertOptions(options, LOAD_OPTIONS);
  assertLoadSettings(options);
  const session = await sessionOf(handle, options, 'blocks');
  const { emit, facts, supervisor } = session;
  if (facts.manualBlocks)
    emit({ type: 'warning', message: 'Blocks come only on `aleo-devnet advance`. What gets none will count as lost' });
  const workload = await buildWorkload(session, options);
  emit({ type: 'phase', title: `Sending ${workload.subject}, ${options.rate} a second` });
  return new LoadRun(session, workload, options, (signal) => supervisor.call('status', null, signal)).run();
}
