import type { RuntimeKind } from '../config/options.js';
import { DevnetError } from '../errors.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';

/** Refuses what copies ledgers, where they are out of reach. `what` is a plural, such as `Snapshots`. */
export function assertSharesFolder(runtime: RuntimeKind, what: string): void {
  if (RUNTIME_BY_KIND[runtime].sharesFolder) return;
  throw new DevnetError('UNSUPPORTED', `${what} copy ledgers, and the ${runtime} runtime keeps those on its hosts`, [
    'use a network with --runtime process or --runtime docker',
  ]);
}
