import { stripVTControlCharacters } from 'node:util';
import { DevnetError } from '../errors.js';
import { shownPath } from '../support/files.js';
import { count, lastLines } from '../support/words.js';
import { MANIFEST, type LeoPackage } from './manifest.js';

const SHOWN_LINES = 30;
/** `[EPAR0370005] Error: …`, `Error [EPAR0370005]: …` in older versions, or a panic. */
const ERROR_LINE = /^\s*(\[\w+\] )?error\b|panicked at/i;
/** Leo echoes every pair of the `.env` that it finds. */
const ENV_PAIR = /^\s*(- )?\w+\s*=/;

/** A `leo build` that failed. */
export interface LeoFailure {
  output: string;
  /** What went wrong after Leo had succeeded. */
  cause?: unknown;
  /** The version of the Leo that ran, if it tells one. */
  version?: [major: number, minor: number, patch: number];
}

/** Gives the output from the first error on, since later errors often follow from it, or else its end. */
function relevantLines({ output }: LeoFailure): string[] {
  const lines = stripVTControlCharacters(output)
    .split(/[\r\n]+/)
    .filter((line) => line.trim() !== '' && !ENV_PAIR.test(line));
  const first = lines.findIndex((line) => ERROR_LINE.test(line));
  return lines.slice(first < 0 ? -SHOWN_LINES : first);
}

export function firstErrorOf(failure: LeoFailure): string {
  const lines = relevantLines(failure);
  return lastLines(lines.find((line) => ERROR_LINE.test(line)) ?? lines.join('\n'), 1).trim() || 'nothing';
}

/** Whether Leo points at a line of a source. */
export function isInSource(failure: LeoFailure): boolean {
  return relevantLines(failure).some((line) => /\.leo:\d+/.test(line));
}

/** The network dependency that Leo could not fetch. */
export function unfetchedBy(failure: LeoFailure): string | undefined {
  return /\/program\/(\w+\.aleo)/.exec(relevantLines(failure).join('\n'))?.[1];
}

/** Whether the manifest names the major and minor version of the Leo that ran. */
export function isSameLeoVersion({ leoVersion }: LeoPackage, { version }: LeoFailure): boolean {
  return version !== undefined && (leoVersion?.startsWith(`${version[0]}.${version[1]}.`) ?? false);
}

function adviceOn(owner: LeoPackage, failure: LeoFailure): string[] {
  const unfetched = unfetchedBy(failure);
  if (unfetched)
    return [`name the project or the file of ${unfetched} too, or an endpoint that has it, with --from URL`];
  const { version } = failure;
  if (!owner.leoVersion || !version || isSameLeoVersion(owner, failure)) return ['correct the program'];
  const versions = `Leo ${owner.leoVersion}, which its ${MANIFEST} names; yours is ${version[0]}.${version[1]}.x`;
  return ['correct the program', `or build it with ${versions}`];
}

export function buildError(owner: LeoPackage, failure: LeoFailure): DevnetError {
  const lines = relevantLines(failure);
  const shown = lastLines(lines.slice(0, SHOWN_LINES).join('\n'), SHOWN_LINES);
  const more = lines.length > SHOWN_LINES ? `\n  … and ${count(lines.length - SHOWN_LINES, 'more line')}` : '';
  const message = `\`leo build\` failed in ${shownPath(owner.folder)}:\n${shown}${more}`;
  return new DevnetError('LEO_BUILD_FAILED', message, adviceOn(owner, failure));
}
