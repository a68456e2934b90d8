import {
  copyFileSync,
  existsSync,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  renameSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';

const ROTATE_AT_BYTES = 10_000_000;

/** A node's log. A process writes into it by itself, which costs the supervisor nothing. */
export class LogFile {
  private opened?: number;

  constructor(
    private readonly path: string,
    private readonly rotateAtBytes = ROTATE_AT_BYTES,
  ) {}

  /** The file is opened to append, so writers go on at the start once the file is emptied. */
  get descriptor(): number {
    if (this.opened === undefined) mkdirSync(dirname(this.path), { recursive: true });
    return (this.opened ??= openSync(this.path, 'a'));
  }

  get bytes(): number {
    return this.opened === undefined ? 0 : fstatSync(this.opened).size;
  }

  get isFull(): boolean {
    return this.bytes >= this.rotateAtBytes;
  }

  write(chunk: Buffer): void {
    tryToLog(() => writeSync(this.descriptor, chunk));
  }

  /**
   * Moves the lines to `.1`, and those to `.2`. Nothing may write meanwhile. A reader learns of it by the new `.1`,
   * which therefore appears only once the log is empty.
   */
  rotate(): void {
    const [copy, older, oldest] = ['0', '1', '2'].map((age) => `${this.path}.${age}`) as [string, string, string];
    tryToLog(() => copyFileSync(this.path, copy));
    ftruncateSync(this.descriptor);
    if (existsSync(older)) renameSync(older, oldest);
    if (existsSync(copy)) renameSync(copy, older);
  }
}

/** Ignores a failure to write a log, since a full disk must cost no more than log lines. */
export function tryToLog(write: () => void): void {
  try {
    write();
  } catch {
    return;
  }
}
