import { setMaxListeners } from 'node:events';
import { LoadRun, type LoadReport } from '../load/run.js';
import { assertLoadSettings, LOAD_OPTIONS, type LoadOptions } from '../load/settings.js';
import { buildWorkload } from '../load/workload.js';
import { assertOptions } from '../support/options.js';
import type { CallOptions } from '../connection/context.js';
import { controlFor, type Handle } from '../connection/connection.js';
import { sessionOf } from '../connection/session.js';

export async function load(handle: Handle, options: LoadOptions & CallOptions): Promise<LoadReport> {
  assertOptions(options, LOAD_OPTIONS);
  assertLoadSettings(options);
  // Each request in flight listens to the signal, so it is one of our own and not the caller's.
  const signal = AbortSignal.any([controlFor(handle, options).signal ?? []].flat());
  setMaxListeners(0, signal);
  const session = await sessionOf(handle, { ...options, signal }, 'blocks');
  const { emit, facts, supervisor } = session;
  if (facts.manualBlocks)
    emit({ type: 'warning', message: 'Blocks come only on `aleo-devnet advance`. What gets none will count as lost' });
  const workload = await buildWorkload(session, options);
  emit({ type: 'phase', title: `Sending ${workload.subject}, ${options.rate} a second` });
  return new LoadRun(session, workload, options, (ended) => supervisor.call('status', null, ended)).run();
}
