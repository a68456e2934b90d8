import { closeSync, openSync, readSync } from 'node:fs';
import { isRoutineLine, parseLogLine, reasonIn, type LogLine } from '../engines/log-format.js';
import { statOf } from '../support/files.js';
import { LineSplitter } from '../support/lines.js';
import type { NetworkFolder } from './folder.js';

const MAX_LINE_LENGTH = 4000;
const REASON_SEARCH_BYTES = 4_000_000;
/** An entry goes on over the lines of a struct. A line that snarkVM prints without a timestamp starts with a capital. */
const NEXT_ENTRY = /\n(?=\d{4}-\d\d-|[A-Z])/;

/** Reads a node's log as it grows, across rotations. */
export class LogReader {
  /** The position is unset before the first read. */
  private position?: number;
  /** The `.1` file had this inode at the last read, so another one shows a rotation. */
  private olderInode?: number;
  private startsMidLine = false;
  private readonly splitter = new LineSplitter();
  private readonly path: string;

  constructor(
    folder: NetworkFolder,
    private readonly node: string,
    /** The first read gives this much of what the log already holds. */
    private readonly backlogBytes: number,
    private readonly withPolling = false,
  ) {
    this.path = folder.logOf(node);
  }

  /** Gives the lines written since the last call. */
  read(): LogLine[] {
    const lines = this.newChunks().flatMap((chunk) => this.splitter.push(chunk));
    if (this.startsMidLine) this.startsMidLine = lines.shift() === undefined;
    return lines
      .filter((line) => line.trim() !== '' && (this.withPolling || !isRoutineLine(line)))
      .map((line) => parseLogLine(this.node, detached(line)));
  }

  private newChunks(): Buffer[] {
    const older = statOf(`${this.path}.1`);
    const size = statOf(this.path)?.size ?? 0;
    const olderSize = older?.size ?? 0;
    // Offsets count from the start of the present file, so those in `.1` are negative.
    let from = this.position ?? Math.max(size - this.backlogBytes, -olderSize);
    if (this.position === undefined) this.startsMidLine = this.backlogBytes > 0 && from > -olderSize;
    else if (older && older.ino !== this.olderInode) from = Math.min(0, from - olderSize);
    this.olderInode = older?.ino ?? this.olderInode;

    const rotated = readRange(`${this.path}.1`, olderSize + from, olderSize);
    const present = readRange(this.path, Math.max(0, from), size);
    this.position = Math.max(0, from) + present.length;
    return [rotated, present];
  }
}

function readRange(path: string, start: number, end: number): Buffer {
  if (start >= end) return Buffer.alloc(0);
  const descriptor = openSync(path, 'r');
  try {
    const chunk = Buffer.allocUnsafe(end - start);
    return chunk.subarray(0, readSync(descriptor, chunk, 0, chunk.length, start));
  } finally {
    closeSync(descriptor);
  }
}

/** Copies a line, since a slice would keep its whole chunk in memory for as long as the line is shown. */
function detached(line: string): string {
  return Buffer.from(line.slice(0, MAX_LINE_LENGTH)).toString();
}

/** Reads the last bytes of a file. A missing file counts as empty. */
export function readTail(path: string, bytes: number): Buffer {
  const size = statOf(path)?.size ?? 0;
  return readRange(path, Math.max(0, size - bytes), size);
}

/** Only the log says why a transaction was aborted, and what was wrong with the command that rejected one. */
export function findLogEntry(folder: NetworkFolder, nodes: string[], transactionId: string): string | undefined {
  for (const path of nodes.flatMap((node) => [folder.logOf(node), `${folder.logOf(node)}.1`])) {
    const log = readTail(path, REASON_SEARCH_BYTES);
    for (let at = log.length; at > 0 && (at = log.lastIndexOf(transactionId, at - 1)) >= 0;) {
      const start = log.lastIndexOf('\n', at) + 1;
      const [entry = ''] = log.toString('utf8', start, start + MAX_LINE_LENGTH).split(NEXT_ENTRY);
      if (reasonIn(entry)) return entry;
    }
  }
  return undefined;
}

export function findLoggedReason(folder: NetworkFolder, nodes: string[], transactionId: string): string | undefined {
  return reasonIn(findLogEntry(folder, nodes, transactionId) ?? '');
}
