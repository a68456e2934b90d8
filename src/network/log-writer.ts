import { closeSync, existsSync, fstatSync, mkdirSync, openSync, renameSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';

const ROTATE_AT_BYTES = 10_000_000;
const OLD_FILES = 2;
const NEWLINE = 10;

/** Appends to a log, and moves it to `.1` and `.2` as it fills. */
export class LogWriter {
  private descriptor?: number;
  private size = 0;

  constructor(
    private readonly path: string,
    private readonly rotateAtBytes = ROTATE_AT_BYTES,
  ) {}

  write(chunk: Buffer): void {
    try {
      writeSync(this.descriptor ?? this.open(), chunk);
      this.size += chunk.length;
      const atLineEnd = chunk.at(-1) === NEWLINE;
      if (this.size >= this.rotateAtBytes * (atLineEnd ? 1 : 2)) this.rotate();
    } catch {
      // A full disk costs log lines, and must not cost the supervisor.
    }
  }

  private open(): number {
    mkdirSync(dirname(this.path), { recursive: true });
    this.descriptor = openSync(this.path, 'a');
    this.size = fstatSync(this.descriptor).size;
    return this.descriptor;
  }

  private rotate(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    for (let age = OLD_FILES; age > 0; age--) {
      const younger = age === 1 ? this.path : `${this.path}.${age - 1}`;
      if (existsSync(younger)) renameSync(younger, `${this.path}.${age}`);
    }
    this.open();
  }
}
