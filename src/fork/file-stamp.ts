import { statOf } from '../support/files.js';

/** Gives a text that changes when the file is written or replaced, or undefined if there is no file. */
export function fileStamp(path: string): string | undefined {
  const stats = statOf(path);
  return stats && `${stats.ino} ${stats.size} ${stats.ctimeMs}`;
}
