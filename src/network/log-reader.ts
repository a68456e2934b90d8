import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { consensusFactIn, isPolling, parseLogLine, type LogLine } from '../engines/log-grammar.js';
import { statOf } from '../support/files.js';
import { LineSplitter } from '../support/lines.js';
import type { NetworkFolder } from './folder.js';

const MAX_LINE_LENGTH = 4000;

/** Reads a node's log as it grows, across rotations. */
export class LogReader {
  private descriptor?: number;
  private position = 0;
  private startsMidLine = false;
  private readonly splitter = new LineSplitter();
  private readonly path: string;

  constructor(
    folder: NetworkFolder,
    private readonly node: string,
    /** How much of what is there already the first read gives. */
    private backlogBytes: number,
    private readonly withPolling = false,
  ) {
    this.path = folder.logOf(node);
  }

  /** The lines written since the last call. */
  read(): LogLine[] {
    const inode = statOf(this.path)?.ino;
    let lines: string[] = [];
    if (this.descriptor !== undefined && inode !== undefined && fstatSync(this.descriptor).ino !== inode) {
      lines = this.drain();
      this.close();
    }
    if (this.descriptor === undefined && inode !== undefined) lines = lines.concat(this.open());
    return lines
      .concat(this.drain())
      .filter((line) => line.trim() !== '' && (this.withPolling || !isPolling(line)))
      .map((line) => parseLogLine(this.node, detached(line)));
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** Gives the part of the backlog that has been rotated away. */
  private open(): string[] {
    const fromOlder = this.backlogBytes - (statOf(this.path)?.size ?? 0);
    let older: string[] = [];
    if (fromOlder > 0 && statOf(`${this.path}.1`)) {
      this.openAtEnd(`${this.path}.1`, fromOlder);
      older = this.drain();
      this.close();
    }
    this.openAtEnd(this.path, this.backlogBytes < 0 ? Infinity : this.backlogBytes);
    this.backlogBytes = -1;
    return older;
  }

  private openAtEnd(path: string, bytes: number): void {
    this.descriptor = openSync(path, 'r');
    this.position = Math.max(0, fstatSync(this.descriptor).size - bytes);
    this.startsMidLine = this.position > 0 && bytes > 0;
  }

  private drain(): string[] {
    if (this.descriptor === undefined) return [];
    const available = fstatSync(this.descriptor).size - this.position;
    if (available <= 0) return [];
    const chunk = Buffer.allocUnsafe(available);
    const length = readSync(this.descriptor, chunk, 0, available, this.position);
    this.position += length;
    const lines = this.splitter.push(chunk.subarray(0, length));
    if (this.startsMidLine) this.startsMidLine = lines.shift() === undefined;
    return lines;
  }
}

/** A copy: a slice of a chunk would keep the whole chunk in memory for as long as the line is shown. */
function detached(line: string): string {
  return Buffer.from(line.slice(0, MAX_LINE_LENGTH)).toString();
}

export function readLogTail(folder: NetworkFolder, node: string, bytes: number): LogLine[] {
  const reader = new LogReader(folder, node, bytes);
  try {
    return reader.read();
  } finally {
    reader.close();
  }
}

/** Only the log says why a transaction was aborted. */
export function findAbortReason(folder: NetworkFolder, nodes: string[], transactionId: string): string | undefined {
  const lines = nodes.flatMap((node) => readLogTail(folder, node, 500_000));
  const facts = lines.filter((line) => line.text.includes(transactionId)).map((line) => consensusFactIn(line.text));
  return facts.find((fact) => fact?.kind === 'aborted')?.reason;
}
