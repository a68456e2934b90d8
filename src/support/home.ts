import { accessSync, constants, lstatSync, mkdirSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { DevnetError } from '../errors.js';

function writableHome(): string | undefined {
  try {
    accessSync(homedir(), constants.W_OK);
    return homedir();
  } catch {
    return undefined;
  }
}

/** This folder will hold binaries that we run, and its name can be guessed, so it must be this user's alone. */
function temporaryHome(): string {
  const uid = process.getuid?.();
  const folder = join(tmpdir(), `aleo-devnet-home-${uid}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = lstatSync(folder);
  if (stats.isDirectory() && stats.uid === uid && (stats.mode & 0o022) === 0) return folder;
  throw new DevnetError('FILE_UNREADABLE', `You have no home folder, and others can write to ${folder}`, [
    'set HOME to a folder of your own',
  ]);
}

/** Gives the user's home, or a temporary one for a user who has none. Docker gives such a user `HOME=/`. */
export function homeFolder(): string {
  const { HOME } = process.env;
  return HOME === '/' ? temporaryHome() : HOME || (writableHome() ?? temporaryHome());
}
