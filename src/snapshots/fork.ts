import { FORK_FILE } from '../engines/ledger.js';
import { DevnetError } from '../errors.js';
import { HIDDEN_KEY } from '../fork/origin-api.js';
import { Origin, type OriginSettings } from '../fork/origin.js';
import { readSnapshotOrigin } from '../storage/snapshot-archive.js';
import type { SnapshotHeader } from '../storage/stored-schemas.js';

export function snapshotMismatch(name: string, problem: string, fix: string): DevnetError {
  return new DevnetError('SNAPSHOT_MISMATCH', `The snapshot "${name}" does not fit this network: ${problem}`, [fix]);
}

export const UNDER_A_NEW_NAME = 'use it under a new --name, with no settings of your own';

export function isOfFork({ checksums }: SnapshotHeader): boolean {
  return FORK_FILE in checksums;
}

/** A fork's snapshot is a fork of the same origin wherever it goes. `wanted` may add credentials, and a file. */
export async function forkOfSnapshot(
  name: string,
  file: string,
  header: SnapshotHeader,
  wanted?: OriginSettings,
): Promise<OriginSettings | undefined> {
  if (!isOfFork(header)) {
    if (wanted) throw snapshotMismatch(name, 'it is not of a fork', UNDER_A_NEW_NAME);
    return undefined;
  }
  const origin = await readSnapshotOrigin(file);
  const other = wanted && new Origin(wanted, header.network).name;
  if (origin && other && other !== origin)
    throw snapshotMismatch(name, `it is a fork of ${origin}, not of ${other}`, UNDER_A_NEW_NAME);
  if (wanted) return wanted;
  if (origin && !origin.includes(`/${HIDDEN_KEY}/`)) return { url: origin };
  const fix = 'start from it with --snapshot, and add --fork-file FILE or --fork URL';
  const problem = origin
    ? `it is a fork of ${origin}, and lacks that key`
    : 'it is of a fork, and does not name its origin';
  throw snapshotMismatch(name, problem, fix);
}
