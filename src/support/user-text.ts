import { readFileSync } from 'node:fs';
import { DevnetError } from '../errors.js';
import { shownPath, statOf } from './files.js';

const ONE_MEGABYTE = 1_000_000;

function encodingOf(bytes: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // All our formats start with an ASCII character, which gives away UTF-16 that has no mark.
  if (bytes.length > 1 && bytes[0] !== 0 && bytes[1] === 0) return 'utf-16le';
  if (bytes.length > 1 && bytes[0] === 0 && bytes[1] !== 0) return 'utf-16be';
  return 'utf-8';
}

/**
 * Reads a file that a person or their editor saved: any Unicode encoding, any line ending. Bytes of a legacy code page
 * become U+FFFD, which is harmless in a comment; check the values that matter with `hasForeignBytes`.
 */
export function readUserText(path: string, maxBytes = ONE_MEGABYTE): string {
  const stats = statOf(path);
  if (!stats?.isFile()) {
    const problem = stats ? 'is not a file' : 'does not exist';
    throw new DevnetError('FILE_UNREADABLE', `${shownPath(path)} ${problem}`, ['check the path']);
  }
  if (stats.size > maxBytes) {
    const message = `${shownPath(path)} has ${stats.size} bytes; the limit is ${maxBytes / ONE_MEGABYTE} MB`;
    throw new DevnetError('LIMIT_EXCEEDED', message, ['check that it is the file you meant']);
  }
  const bytes = readFileSync(path);
  return (
    new TextDecoder(encodingOf(bytes))
      .decode(bytes)
      .replace(/^\uFEFF+/, '')
      // eslint-disable-next-line no-control-regex -- the end-of-file mark that DOS tools append
      .replace(/\x1a\s*$/, '')
      .replace(/\r+\n|\r/g, '\n')
  );
}

export const NOT_UNICODE = 'this value is in a legacy code page; save the file as UTF-8';

export function hasForeignBytes(value: string): boolean {
  return value.includes('\uFFFD');
}
