import * as z from 'zod';
import { option, text } from '../config/options-schema.js';
import { unknownNode } from '../config/topology.js';
import { SupervisorClient } from '../connection/client.js';
import { nodesOf } from '../engines/engines.js';
import type { LogLine } from '../engines/log-format.js';
import { noNetworkError, type NetworkFolder } from '../storage/folder.js';
import { LogReader } from '../storage/log-reader.js';
import { readManifest } from '../storage/manifest.js';
import { sleep } from '../support/async.js';
import { namesIn } from '../support/files.js';
import { isAlive } from '../support/processes.js';
import { operation } from './operation.js';

/** Most lines of a quiet node are polling, so far more is read than is shown. */
const BYTES_READ_PER_LINE = 10_000;

export interface LogOptions {
  /** The node whose log is read. @default all nodes, merged by time */
  node?: string;
  /** How many of the latest lines to begin with. @default 100 */
  lines?: number;
  /** Goes on until the network stops, or the signal aborts. @default false */
  follow?: boolean;
  /** Includes the requests with which the network is polled. @default false */
  polling?: boolean;
}

function readMerged(readers: LogReader[]): LogLine[] {
  // One node's lines are in order already, and their times jump if its clock is moved or reverted.
  if (readers.length === 1) return readers.flatMap((reader) => reader.read());
  // A line without a timestamp stays behind the one before it.
  const timed = readers.flatMap((reader) => {
    let at = 0;
    return reader.read().map((line) => ({ line, at: (at = line.time ?? at) }));
  });
  return timed.sort((one, other) => one.at - other.at).map(({ line }) => line);
}

async function* readLogs(folder: NetworkFolder, options: LogOptions, signal?: AbortSignal): AsyncGenerator<LogLine> {
  const { node, lines = 100, follow, polling } = options;
  const supervisor = follow ? await SupervisorClient.require(folder) : undefined;
  // A first start that failed leaves its logs and no manifest.
  const manifest = await readManifest(folder);
  const logged = namesIn(folder.logs).flatMap((file) => /^(.+)\.log$/.exec(file)?.[1] ?? []);
  const names = manifest ? nodesOf(manifest).map((each) => each.name) : logged;
  if (names.length === 0) throw noNetworkError(folder);
  if (node && !names.includes(node)) throw unknownNode(node, names);

  const readers = (node ? [node] : names).map(
    (name) => new LogReader(folder, name, lines * BYTES_READ_PER_LINE, polling),
  );
  yield* readMerged(readers).slice(-lines || Infinity);
  while (supervisor && !signal?.aborted && isAlive(supervisor.record.supervisor)) {
    await sleep(100);
    yield* readMerged(readers);
  }
}

export const logs = operation(
  {
    node: text.optional(),
    follow: option(z.boolean(), 'Keep printing; with --json, one object to a line'),
    lines: option(z.int().min(0), 'How many of the latest lines'),
    polling: option(z.boolean(), 'Include the requests with which the network is polled'),
  },
  async ({ folder, control }, options: LogOptions, until?: AbortSignal) =>
    readLogs(folder, options, AbortSignal.any([control.signal ?? [], until ?? []].flat())),
);
